import { isPhony } from '../config/artifact.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Component } from '../config/component.js';
import type { Artifact } from '../config/supply.js';
import { type Decision, type Facts, isBehind, isHeldBack, type Outcome } from './outcome.js';
import { type Copy, findCopy, skippedName } from './sources.js';

/** The artifacts that earlier builds can supply in place of a run, given the decisions so far. */
export class Stock {
  private readonly stale;

  constructor(
    private readonly facts: Facts,
    private readonly decisions: ReadonlyMap<Component, Decision>,
  ) {
    this.stale = new Set(facts.base?.record.stale);
  }

  /** Whether a build still has all of a component's artifacts. */
  hasAll(component: Component, buildId: string): boolean {
    return this.productsOf(component).every(({ name }) => findCopy(name, buildId, this.facts.listings));
  }

  /** Whether a skipped producer's artifact can be had, and is what a run would make. */
  isSound(producer: Decision, artifact: Artifact): boolean {
    // Who holds a component back accepts its old artifacts, but files that it shares may all be another's.
    const mayBeOld =
      isHeldBack(producer) && this.facts.catalog.supply.makers.get(artifact.name)?.length === 1;
    return (mayBeOld || !this.isOld(producer)) && this.copyOf(producer, artifact) !== undefined;
  }

  /** Fills in each skipped component's `copies`. Gives those that cannot be copied whole. */
  planCopies(): Set<Component> {
    const needed = new Set<Artifact>();
    for (const { expected, produced } of this.facts.catalog.supply.needs) {
      if (this.decisions.get(expected.component)?.run) needed.add(produced);
    }
    const incomplete = new Set<Component>();
    for (const decision of this.decisions.values()) {
      if (decision.run) continue;
      // A stale artifact goes on only while its producer is not free to replace it.
      const isSpent = decision.reason.kind === 'unchanged' && this.stale.has(decision.component.name);
      const isCarried = this.facts.restore === 'all' && !isSpent;
      for (const artifact of this.productsOf(decision.component)) {
        if (this.isContested(artifact)) incomplete.add(decision.component);
        const copy = isCarried || needed.has(artifact) ? this.copyOf(decision, artifact) : undefined;
        if (copy) decision.copies.push(copy);
        if (copy && needed.has(artifact)) decision.isNeeded = true;
      }
    }
    return incomplete;
  }

  shortfalls(): Outcome['shortfalls'] {
    return this.facts.catalog.supply.needs.flatMap(({ expected: { component: consumer }, produced }) => {
      const producer = this.decisions.get(consumer)?.run ? this.decisions.get(produced.component) : undefined;
      if (!producer || producer.run || isPhony(produced.name)) return [];
      return this.isOld(producer) || !this.copyOf(producer, produced) ? [{ consumer, producer }] : [];
    });
  }

  private isOld(skipped: Decision): boolean {
    const isStale = this.stale.has(skipped.component.name) && skipped.reason.kind !== 'cached';
    return isStale || isBehind(skipped, this.facts);
  }

  private copyOf({ reason }: Decision, artifact: Artifact): Copy | undefined {
    const { base, catalog, listings } = this.facts;
    if (reason.kind === 'cached') return findCopy(artifact.name, reason.buildId, listings);
    if (base?.buildId === undefined || this.isContested(artifact)) return undefined;
    return findCopy(skippedName(artifact, catalog, base), base.buildId, listings);
  }

  /** A copy would lay old files beside those that another component makes anew, or takes from the cache. */
  private isContested({ name, component }: Artifact): boolean {
    return (this.facts.catalog.supply.makers.get(name) ?? []).some((maker) => {
      const other = maker === component ? undefined : this.decisions.get(maker);
      return other?.run || other?.reason.kind === 'cached';
    });
  }

  private productsOf(component: Component): Artifact[] {
    return this.facts.catalog.supply.products.get(component) ?? [];
  }
}

/** Whether another component on this branch makes the same files, so that a build's cannot be told apart. */
export function hasRival(component: Component, { catalog: { supply }, requests }: Facts): boolean {
  return (supply.products.get(component) ?? []).some(({ name }) =>
    supply.makers
      .get(name)
      ?.some((maker) => maker !== component && allowsBranch(maker.branches, requests.branch)),
  );
}

/** Whether the cache may stand for a component's run, and take its success. */
export function mayUseCache(component: Component, facts: Facts): boolean {
  return component.pure && component.doubtfulKey === undefined && !hasRival(component, facts);
}
