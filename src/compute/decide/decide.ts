import { groupBy } from '../../model/graph/multimap.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import { isPhony } from '../config/artifact.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import type { Artifact } from '../config/supply.js';
import type { Base } from './base.js';
import { type Change, describeReason, type Reason } from './reason.js';
import type { Requests } from './requests.js';
import { type Copy, findCopy, type Listings, skippedName } from './sources.js';
import { judge, type Verdict } from './table.js';

/** All that a decision rests on. */
export interface Facts {
  catalog: Catalog;
  requests: Requests;
  base: Base | undefined;
  changes: ReadonlyMap<Component, Change>;
  /** Cache entries, whose builds may yet turn out to have lost their artifacts. */
  entries: ReadonlyMap<Component, { buildId: string; hash: string }>;
  listings: Listings;
  restore: 'all' | 'needed';
}

export interface Decision {
  component: Component;
  run: boolean;
  reason: Reason;
  /** It would have run, but for a cache hit; or would be skipped by one. */
  isCacheable: boolean;
  /** The artifacts to bring in, when it is skipped. */
  copies: Copy[];
  /** Whether a running component expects any of them. */
  isNeeded: boolean;
}

export interface Outcome {
  /** In dependency order. */
  decisions: Map<Component, Decision>;
  /** Skipped components that share artifacts with running ones, so that theirs cannot be copied. */
  incomplete: Set<Component>;
  /** Running components that have to make do with a skipped producer's old artifact, or with none. */
  shortfalls: { consumer: Component; producer: Decision }[];
  warnings: Problem[];
}

/** Applies the table, then the cache, then lets running components pull in what they cannot do without. */
export function decide(facts: Facts): Outcome {
  const { catalog, changes, requests } = facts;
  const decider = new Decider(facts);
  for (const component of catalog.components) {
    decider.start(component, judge(component, changes.get(component), requests));
  }
  return decider.finish();
}

/** A change that neither a run nor a cache hit has dealt with. */
export function isBehind({ component, run, reason }: Decision, { changes }: Pick<Facts, 'changes'>): boolean {
  return changes.has(component) && !run && reason.kind !== 'cached';
}

/** Skipped by an override of this one build. */
export function isHeldBack({ reason }: Decision): boolean {
  return reason.kind === 'no-run' || reason.kind === 'not-selected';
}

export function isPartial({ reason }: Decision): boolean {
  return reason.kind === 'selected' && reason.steps !== undefined;
}

class Decider {
  private readonly decisions = new Map<Component, Decision>();
  private readonly final = new Set<Component>();
  private readonly running = new Set<Component>();
  private readonly needsOf;
  private readonly stale;

  constructor(private readonly facts: Facts) {
    this.needsOf = groupBy(facts.catalog.supply.needs, ({ expected }) => expected.component);
    this.stale = new Set(facts.base?.record.stale);
  }

  start(component: Component, { run, reason, isFinal, yieldsToCache }: Verdict): void {
    const decision = { component, run: false, reason, isCacheable: false, copies: [], isNeeded: false };
    this.decisions.set(component, decision);
    if (isFinal) this.final.add(component);
    if (run) this.run(decision, reason, yieldsToCache ?? false);
  }

  finish(): Outcome {
    // One that starts to run may spoil the source of another that was looked at before.
    for (let settled = -1; settled !== this.running.size;) {
      settled = this.running.size;
      for (const component of this.running) {
        for (const { target, reason } of this.wantsOf(component)) this.pullIn(target, reason);
      }
    }
    const warnings = [...this.running].flatMap((component) => this.unmetWants(component));
    return {
      decisions: this.decisions,
      incomplete: this.planCopies(),
      shortfalls: this.shortfalls(),
      warnings,
    };
  }

  private run(decision: Decision, reason: Reason, yieldsToCache: boolean): void {
    const { component } = decision;
    decision.isCacheable = yieldsToCache && this.mayUseCache(component);
    const entry = decision.isCacheable ? this.facts.entries.get(component) : undefined;
    const isHit =
      entry &&
      this.productsOf(component).every(({ name }) => findCopy(name, entry.buildId, this.facts.listings));
    decision.reason = isHit ? { kind: 'cached', buildId: entry.buildId, hash: entry.hash } : reason;
    decision.run = !isHit;
    if (decision.run) this.running.add(component);
  }

  private pullIn(target: Decision, reason: Reason): void {
    if (this.final.has(target.component) || (target.run && !isPartial(target))) return;
    if (target.reason.kind !== 'cached') this.run(target, reason, !target.run);
  }

  /** What a running component asks to run as well. */
  private *wantsOf(component: Component) {
    const { name: by, dependsOn } = component;
    for (const { text, place } of dependsOn) {
      const target = this.decisionOf(this.facts.catalog.byName.get(text));
      if (target) yield { target, place, reason: { kind: 'required', by } as const };
    }
    for (const { expected, produced } of this.needsOf.get(component) ?? []) {
      const target = this.decisionOf(produced.component);
      if (!target || isPhony(produced.name) || (!target.run && this.isSound(target, produced))) continue;
      yield {
        target,
        place: expected.place,
        reason: { kind: 'needed', by, artifact: expected.name } as const,
      };
    }
  }

  private unmetWants(component: Component): Problem[] {
    return [...this.wantsOf(component)].flatMap(({ target, place, reason }) => {
      if (!this.final.has(target.component)) return [];
      const hasStandIn =
        reason.kind === 'needed' && target.reason.kind === 'branch' && this.hasRival(target.component);
      const want = reason.kind === 'required' ? 'depends on' : `has no up-to-date ${reason.artifact} from`;
      const message = `${component.name} ${want} ${target.component.name}, which stays skipped`;
      return hasStandIn ? [] : [warningAt(place, `${message}: ${describeReason(target.reason)}`)];
    });
  }

  private planCopies(): Set<Component> {
    const needed = new Set<Artifact>();
    for (const { expected, produced } of this.facts.catalog.supply.needs) {
      if (this.running.has(expected.component)) needed.add(produced);
    }
    const incomplete = new Set<Component>();
    for (const decision of this.decisions.values()) {
      if (decision.run) continue;
      for (const artifact of this.productsOf(decision.component)) {
        if (this.isContested(artifact)) incomplete.add(decision.component);
        const copy =
          this.facts.restore === 'all' || needed.has(artifact) ? this.copyOf(decision, artifact) : undefined;
        if (copy) decision.copies.push(copy);
        if (copy && needed.has(artifact)) decision.isNeeded = true;
      }
    }
    return incomplete;
  }

  private shortfalls(): Outcome['shortfalls'] {
    return this.facts.catalog.supply.needs.flatMap(({ expected: { component: consumer }, produced }) => {
      const producer = this.running.has(consumer) ? this.decisionOf(produced.component) : undefined;
      if (!producer || producer.run || isPhony(produced.name)) return [];
      return this.isOld(producer) || !this.copyOf(producer, produced) ? [{ consumer, producer }] : [];
    });
  }

  /** Whether a skipped producer's artifact can be had, and is what a run would make. */
  private isSound(producer: Decision, artifact: Artifact): boolean {
    // Who holds a component back accepts its old artifacts, but files that it shares may all be another's.
    const mayBeOld = isHeldBack(producer) && !this.hasRival(producer.component);
    return (mayBeOld || !this.isOld(producer)) && this.copyOf(producer, artifact) !== undefined;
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

  /** A copy would lay old files beside those that a running component makes anew. */
  private isContested({ name }: Artifact): boolean {
    return (this.facts.catalog.supply.makers.get(name) ?? []).some((maker) => this.running.has(maker));
  }

  private mayUseCache(component: Component): boolean {
    return component.pure && component.doubtfulKey === undefined && !this.hasRival(component);
  }

  /** Whether another component on this branch makes the same files, so that a build's cannot be told apart. */
  private hasRival(component: Component): boolean {
    const { catalog, requests } = this.facts;
    return this.productsOf(component).some(({ name }) =>
      catalog.supply.makers
        .get(name)
        ?.some((maker) => maker !== component && allowsBranch(maker.branches, requests.branch)),
    );
  }

  private productsOf(component: Component): Artifact[] {
    return this.facts.catalog.supply.products.get(component) ?? [];
  }

  private decisionOf(component: Component | undefined): Decision | undefined {
    return component && this.decisions.get(component);
  }
}
