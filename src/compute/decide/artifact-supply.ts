import { isPhony } from '../config/artifact.js';
import type { Component } from '../config/component.js';
import type { Artifact } from '../config/supply.js';
import { nameOfBuild } from '../evidence/build.js';
import type { Evidence } from '../evidence/evidence.js';
import type { Pass } from '../evidence/pass.js';
import type { Questions } from '../evidence/questions.js';
import { type Decision, type Facts, isHeldBack, type Outcome } from './outcome.js';
import { type Copy, findCopy, skippedName } from './sources.js';

/** A build from which a skipped component's artifacts could come. */
interface Source {
  buildId: string;
  /** They are not what a run would make now. */
  isOld?: boolean;
  /** It ran the component on its present hash, so that `excluded_env` does not rename them. */
  isOnHash?: boolean;
}

/** Whether a build copies every skipped component's artifacts. Other builds copy from a mainline build. */
function carriesAll({ catalog: { rules }, context }: Facts): boolean {
  return !rules.reuse && (rules.restore === 'all' || context.isMainline);
}

/** The artifacts that earlier builds can supply in place of a run, given the decisions so far. */
export class ArtifactSupply {
  private readonly stale;

  constructor(
    private readonly facts: Facts,
    private readonly evidence: Evidence,
    private readonly questions: Questions,
    private readonly decisions: ReadonlyMap<Component, Decision>,
  ) {
    this.stale = new Set(facts.base?.record.stale);
  }

  /** A pass on the component's hash. Without `reuse`, its artifacts are carried on, so they must still be there. */
  usablePass(component: Component): Pass | undefined {
    for (const pass of this.evidence.passesOnHash(component)) {
      const { buildId = '', build } = pass;
      if (this.facts.catalog.rules.reuse || this.hasAll(component, { buildId, isOnHash: true })) return pass;
      this.evidence.finder.doubts.set(component, `${nameOfBuild(buildId, build)} has lost its artifacts`);
    }
    return undefined;
  }

  /** Whether a skipped producer's artifact can be had, and is what a run would make. */
  canSupply(producer: Decision, artifact: Artifact): boolean {
    // Who holds a component back accepts its old artifacts, but files that it shares may all be another's.
    const mayBeOld =
      isHeldBack(producer) && this.facts.catalog.supply.makers.get(artifact.name)?.length === 1;
    const source = this.sourceOf(producer);
    return source !== undefined && (mayBeOld || !source.isOld) && this.copyOf(artifact, source) !== undefined;
  }

  /** Fills in each skipped component's `copies`. Gives those that cannot be copied whole. */
  planCopies(): Set<Component> {
    const needed = new Set<Artifact>();
    for (const { expected, produced } of this.facts.catalog.supply.needs) {
      if (this.decisions.get(expected.component)?.run) needed.add(produced);
    }
    const incomplete = new Set<Component>();
    for (const decision of this.decisions.values()) {
      const { component, run, pass } = decision;
      const products = run ? [] : this.productsOf(component);
      if (products.some((artifact) => this.isContested(artifact))) incomplete.add(component);
      // A stale artifact goes on only while its producer is not free to replace it.
      const isCarried =
        carriesAll(this.facts) && !(pass?.source === 'base' && this.stale.has(component.name));
      const wanted = isCarried ? products : products.filter((artifact) => needed.has(artifact));
      const source = wanted.length > 0 ? this.sourceOf(decision) : undefined;
      for (const artifact of source ? wanted : []) {
        const copy = source && this.copyOf(artifact, source);
        if (!copy) continue;
        decision.copies.push(copy);
        decision.hasOldCopies = source.isOld ?? false;
        decision.isNeeded ||= needed.has(artifact);
      }
    }
    return incomplete;
  }

  shortfalls(): Outcome['shortfalls'] {
    return this.facts.catalog.supply.needs.flatMap(({ expected: { component: consumer }, produced }) => {
      const producer = this.decisions.get(consumer)?.run ? this.decisions.get(produced.component) : undefined;
      if (!producer || producer.run || isPhony(produced.name)) return [];
      const source = this.sourceOf(producer);
      return !source || source.isOld || !this.copyOf(produced, source) ? [{ consumer, producer }] : [];
    });
  }

  /** The first source that is up to date and has them all, or else the first. */
  private sourceOf(skipped: Decision): Source | undefined {
    let first: Source | undefined;
    for (const source of this.sourcesOf(skipped)) {
      if (!source.isOld && this.hasAll(skipped.component, source)) return source;
      first ??= source;
    }
    return first;
  }

  private *sourcesOf({ component, pass }: Decision): Generator<Source> {
    const { evidence } = this;
    const { base, catalog } = this.facts;
    const isOld = evidence.changes.has(component);
    const standing = evidence.standingPass(component);
    if (pass?.source === 'cache' || pass?.source === 'reuse') {
      yield { buildId: pass.buildId ?? '', isOnHash: true };
    } else if (standing?.source === 'branch') {
      yield { buildId: standing.buildId ?? '', isOld: standing.hasOldInputs ?? false };
    } else if (base?.buildId !== undefined && (base.record.carries || evidence.finder.ranInBase(component))) {
      yield { buildId: base.buildId, isOld: isOld || this.stale.has(component.name) };
    }
    if (!catalog.rules.reuse) return;
    // Nothing is carried forward, so they come from the build that made them.
    for (const { buildId = '' } of evidence.passesOnHash(component)) yield { buildId, isOnHash: true };
    for (const { id } of evidence.finder.makers(component, isOld)) yield { buildId: id, isOld };
  }

  private hasAll(component: Component, source: Source): boolean {
    return this.productsOf(component).every((artifact) => this.copyOf(artifact, source));
  }

  private copyOf(artifact: Artifact, { buildId, isOnHash }: Source): Copy | undefined {
    const { base, catalog, listings } = this.facts;
    if (!isOnHash && this.isContested(artifact)) return undefined;
    this.questions.listings.add(buildId);
    return findCopy(isOnHash ? artifact.name : skippedName(artifact, catalog, base), buildId, listings);
  }

  /** A copy brings all of its makers' files, so it is wrong where one of them runs, or has passed in another build. */
  private isContested({ name, component }: Artifact): boolean {
    const isFromBase = (decision: Decision | undefined) => (decision?.pass?.source ?? 'base') === 'base';
    return (this.facts.catalog.supply.makers.get(name) ?? []).some((maker) => {
      const other = this.decisions.get(maker);
      if (!other || maker === component) return false;
      // One that is held back or shut out has no pass, and takes whatever is there.
      const areBothFromBase = isFromBase(other) && isFromBase(this.decisions.get(component));
      return other.pass ? !areBothFromBase : other.run;
    });
  }

  private productsOf(component: Component): Artifact[] {
    return this.facts.catalog.supply.products.get(component) ?? [];
  }
}
