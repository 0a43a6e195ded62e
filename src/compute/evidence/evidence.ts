import { conditionOf, everyStep } from '../../model/pipeline/step.js';
import { allowsBranch, namesBranches } from '../config/branch-filter.js';
import type { Component } from '../config/component.js';
import { withAffected } from '../decide/changes.js';
import type { Facts } from '../decide/outcome.js';
import type { Change } from '../decide/reason.js';
import type { Build } from './build.js';
import { sharesArtifacts } from './hash-trust.js';
import { withNewHashes } from './hash-variables.js';
import type { Pass } from './pass.js';
import { PassFinder } from './passes.js';
import type { Questions } from './questions.js';

/**
 * A component is skipped only on evidence that it has passed on its present inputs. This says which counts.
 *
 *   Source   A pass                                         Counts
 *   base     in the green base build, or one before it      unless an input differs, or this branch or build needs more
 *   branch   in its latest run on this branch               where the base is of another branch, or had other variables
 *   cache    in any build, on the same hash                 for a pure component
 *   reuse    on this branch or its trunk, on the same hash  with `reuse`
 */
export class Evidence {
  /** The components for which neither the base nor this branch vouches, and why. */
  readonly changes: Map<Component, Change>;
  readonly finder: PassFinder;
  private readonly branchPasses = new Map<Component, Pass>();

  constructor(
    private readonly facts: Facts,
    questions: Questions,
  ) {
    const { catalog, base, fileChanges } = facts;
    this.finder = new PassFinder(facts, questions);
    this.changes = new Map(fileChanges);
    const pending = new Set(base?.record.pending);
    this.addChanges((one) => (pending.has(one.name) ? { kind: 'pending' } : this.changedVariable(one)));
    if (this.changes.size > fileChanges.size) withAffected(this.changes, catalog);
    if (!base?.build) withNewHashes(this.changes, catalog);
    // No input has changed here, so nothing else is affected.
    this.addChanges((one) => this.owedToThisBuild(one));
  }

  /** What vouches for a component that has no change. */
  standingPass(component: Component): Pass | undefined {
    const { base } = this.facts;
    if (!base || this.changes.has(component)) return undefined;
    const { buildId, build } = base;
    return this.branchPasses.get(component) ?? { source: 'base', buildId, build };
  }

  /** The passes on a component's present hash that count in this build, the best first. */
  *passesOnHash(component: Component): Generator<Pass> {
    const { facts, finder } = this;
    const { context, catalog, cache } = facts;
    const mayUseCache =
      component.pure && cache !== 'off' && !everyStep(component.running.steps).some(conditionOf);
    const mayReuse = catalog.rules.reuse && isReusable(component) && !this.mayRunOtherSteps(component);
    if (
      (!mayUseCache && !mayReuse) ||
      component.doubtfulKey !== undefined ||
      sharesArtifacts(component, facts)
    )
      return;

    const isTrusted = (build: Build | undefined) => this.isTrusted(build);
    if (mayUseCache) yield* finder.inCache(component, isTrusted);
    if (!mayReuse) return;
    if (component.pure) {
      yield* finder.onBranches(component, [context.branch, ...context.trunk], isTrusted);
      return;
    }
    // What is not pure may have left its effects on a branch, so there only its latest run counts.
    yield* finder.latestPass(component);
    if (context.isMainline || finder.conditions.singlesOutBranch(component)) return;
    for (const pass of finder.onBranches(component, context.trunk, isTrusted)) {
      if (!finder.runOnOtherInputs(component)) yield pass;
    }
  }

  private addChanges(changeOf: (component: Component) => Change | undefined): void {
    for (const component of this.facts.catalog.components) {
      const change = this.changes.has(component) ? undefined : changeOf(component);
      if (change) this.changes.set(component, change);
    }
  }

  private changedVariable(component: Component): Change | undefined {
    const variable = this.finder.variableChangedSinceBase(component);
    return variable === undefined
      ? undefined
      : this.unlessDoneOnBranch(component, { kind: 'hash-env', variable });
  }

  /** A base vouches only for what could run in it, and not for what this branch has run since. */
  private owedToThisBuild(component: Component): Change | undefined {
    const { base, context } = this.facts;
    const { branch, kinds } = context;
    const { branches, runs, pure } = component;
    const baseBranch = base?.build?.branch ?? branch;
    if (!allowsBranch(branches, branch)) return undefined;
    if (namesBranches(branches) && !allowsBranch(branches, baseBranch))
      return { kind: 'base-branch', branch: baseBranch };
    if (runs !== 'on-change') return undefined;
    const isForBranch = baseBranch !== branch && this.finder.conditions.singlesOutBranch(component);
    return (
      (pure ? undefined : this.finder.runOnOtherInputs(component)) ??
      (isForBranch ? this.unlessDoneOnBranch(component, { kind: 'for-branch', branch }) : undefined) ??
      // Last, as it alone leaves nothing owed to the next build.
      (this.mayRunOtherSteps(component) ? { kind: 'condition', build: kinds } : undefined)
    );
  }

  private unlessDoneOnBranch(component: Component, change: Change): Change | undefined {
    const pass = this.finder.latestSuccess(component);
    if (pass) this.branchPasses.set(component, pass);
    return pass ? undefined : change;
  }

  /** A tag or a schedule, say, may run steps that no push has run. */
  private mayRunOtherSteps(component: Component): boolean {
    return this.facts.context.isSpecial && this.finder.conditions.mayDifferFromPush(component);
  }

  private isTrusted(build: Build | undefined): boolean {
    const { catalog, context } = this.facts;
    const isGuarded = !catalog.rules.trustBranches && (context.isDefault || context.kinds.includes('tag'));
    return !isGuarded || (build?.branch === context.defaultBranch && !build.isPullRequest);
  }
}

export function isReusable({ mayReuse, runs, skipped }: Component): boolean {
  return mayReuse && runs !== 'always' && skipped.steps.length + Object.keys(skipped.env).length === 0;
}
