import type { Component } from '../config/component.js';
import type { Digests } from '../decide/hash.js';
import type { Facts } from '../decide/outcome.js';
import type { Change } from '../decide/reason.js';
import { BranchHistory } from './branch-history.js';
import { type Build, nameOfBuild } from './build.js';
import { hasEntry, isUnexpired } from './cache-entry.js';
import { Conditions } from './conditions.js';
import { digestOfValue, InputVariables } from './inputs.js';
import type { Pass } from './pass.js';
import type { Questions } from './questions.js';
import { runIn, shortHash } from './record.js';
import { recordOf } from './record-format.js';
import { Results } from './results.js';
import { type Run, Runs } from './runs.js';

/** How many runs on one hash have their jobs read. */
const MOST_CANDIDATES = 3;

/** Finds passes in what has been read, and notes what else is worth reading. */
export class PassFinder {
  readonly variables: InputVariables;
  /** Why a component's run on its present hash is no pass. */
  readonly doubts = new Map<Component, string>();
  private readonly results: Results;
  private readonly sinceBase: BranchHistory | undefined;
  private knownConditions: Conditions | undefined;
  private wholeBranch: BranchHistory | undefined;
  private everywhere: Runs | undefined;

  constructor(
    private readonly facts: Facts,
    private readonly questions: Questions,
  ) {
    const { catalog, context, base, history } = facts;
    this.variables = new InputVariables(catalog, (component) => this.digestsOf(component));
    this.results = new Results(history, catalog, context.kinds.includes('pull-request'));
    if (base?.build && this.isOwn(base.build)) this.sinceBase = this.branchHistory(base.build);
  }

  get conditions(): Conditions {
    const { catalog, context, base } = this.facts;
    const pushBranch = base?.build?.branch ?? context.defaultBranch;
    return (this.knownConditions ??= new Conditions(catalog, context.branch, pushBranch));
  }

  variableChangedSinceBase(component: Component): string | undefined {
    const { build, record } = this.facts.base ?? {};
    // A build without a record shows only the variables that it was created with.
    const digestThen = (name: string) => record?.env[name] ?? digestOfValue(name, build?.env[name]);
    return build && this.variables.firstChanged(component, digestThen);
  }

  /** Why this branch may last have run it on other inputs than the present ones. */
  runOnOtherInputs(component: Component): Change | undefined {
    const history = this.sinceBase ?? this.branch;
    const run = history.otherRun(
      component,
      history.hasRuns(component) ? this.variables.inputsOf(component) : undefined,
    );
    if (run === undefined) return undefined;
    if (typeof run === 'string') return { kind: 'unknown-history', why: run };
    const { record, build } = run;
    const variable = record && this.variables.firstChanged(component, (name) => record.env[name]);
    return variable
      ? { kind: 'hash-env', variable }
      : { kind: 'other-inputs', buildId: build.id, buildNumber: build.number };
  }

  /** Its latest run on this branch, if that was on the present inputs and did all that it could there. */
  latestSuccess(component: Component): Pass | undefined {
    const inputs = this.branch.hasRuns(component) ? this.variables.inputsOf(component) : undefined;
    const { run } = this.branch.latest(
      component,
      (one) => one.inputs === inputs,
      (one) => one.hasSucceeded,
    );
    if (!this.branch.hasRuns(component)) this.questions.builds.add('branch');
    return run && passOf(run, 'branch');
  }

  /** Its latest run on this branch, if that was a full pass on the present hash. */
  *latestPass(component: Component): Generator<Pass> {
    if (!this.branch.hasRuns(component)) return;
    const { run, doubt } = this.branch.latest(component, this.hasHashOf(component), ({ flaw }) => !flaw);
    if (run) yield passOf(run, 'reuse');
    else if (doubt !== undefined) this.doubts.set(component, doubt);
  }

  onBranches(
    component: Component,
    branches: readonly string[],
    isTrusted: (build: Build) => boolean,
  ): Generator<Pass> {
    const runs = this.runsOf(component).filter(
      ({ build }) => branches.includes(build.branch) && isTrusted(build),
    );
    return this.passesAmong(component, runs, 'reuse');
  }

  *inCache(component: Component, isTrusted: (build: Build | undefined) => boolean): Generator<Pass> {
    const { cache, entries, history, now } = this.facts;
    const hash = this.digestsOf(component)?.hash;
    if (cache === 'dynamodb') {
      this.questions.entries.add(component);
      const buildId = entries.get(component)?.buildId;
      const build = history.builds.find(({ id }) => id === buildId);
      if (buildId !== undefined && isTrusted(build)) yield { source: 'cache', buildId, build };
      return;
    }
    const runs = this.runsOf(component).filter((run) => isUnexpired(run, now) && isTrusted(run.build));
    yield* this.passesAmong(component, runs, 'cache');
    for (const build of hash === undefined ? [] : history.builds) {
      if (hasEntry(build, component.name, hash ?? '', now) && isTrusted(build))
        yield { source: 'cache', buildId: build.id, build };
    }
    this.questions.builds.add('recent');
  }

  /** The builds, from the base back, that made its artifacts: on the present inputs, or with `isOld` on any. */
  *makers(component: Component, isOld: boolean): Generator<Build> {
    const base = this.facts.base?.build;
    if (!base) return;
    const runs = this.runsOf(component).filter(
      ({ build }) => build.branch === base.branch && build.number <= base.number && !build.isPullRequest,
    );
    if (runs.length === 0) this.questions.builds.add('trunk');
    const fitting = runs.filter(
      (run) => isOld || (run.hash && run.inputs === this.variables.inputsOf(component)),
    );
    for (const run of fitting.slice(0, MOST_CANDIDATES)) {
      if (this.results.of(component, run).hasSucceeded) yield run.build;
      else this.questions.jobs.add(run.build);
    }
  }

  /** Whether the base build ran it itself. */
  ranInBase(component: Component): boolean {
    const build = this.facts.base?.build;
    return runIn(build && recordOf(build, this.facts.history.componentSet), component.name) !== undefined;
  }

  /** Its recorded runs on any branch, newest first. */
  runsOf(component: Component): readonly Run[] {
    return (this.everywhere ??= new Runs(this.facts.history, () => true)).of(component);
  }

  private *passesAmong(component: Component, runs: readonly Run[], source: Pass['source']): Generator<Pass> {
    if (runs.length === 0) return;
    // One that is still running is no pass, and must not crowd out those that are.
    const matching = runs.filter(this.hasHashOf(component));
    const candidates = matching.filter(({ build }) => build.state !== 'running').slice(0, MOST_CANDIDATES);
    if (matching[0] && !candidates[0])
      this.doubts.set(component, `${nameOfBuild(matching[0].build.id, matching[0].build)} is still running`);
    for (const { build } of candidates) this.questions.jobs.add(build);
    for (const run of candidates) {
      const { flaw } = this.results.of(component, run);
      if (flaw === undefined) yield passOf(run, source);
      else if (!this.doubts.has(component)) this.doubts.set(component, flaw);
    }
  }

  private hasHashOf(component: Component): (run: Run) => boolean {
    const hash = this.digestsOf(component)?.hash;
    return (run) => hash !== undefined && run.hash === shortHash(hash);
  }

  private digestsOf(component: Component): Digests | undefined {
    this.questions.digests.add(component);
    return this.facts.digests.get(component);
  }

  private get branch(): BranchHistory {
    return (this.wholeBranch ??= this.branchHistory());
  }

  private branchHistory(base?: Build): BranchHistory {
    return new BranchHistory(
      this.facts.history,
      this.results,
      this.questions,
      (one) => this.isOwn(one),
      base,
    );
  }

  /** A later build's runs are not ours to undo: it is this one that is late. */
  private isOwn(build: Build): boolean {
    const { context, base } = this.facts;
    const isEarlier = build.number <= Math.max(context.buildNumber ?? Infinity, base?.build?.number ?? 0);
    return build.branch === context.branch && !context.isFork && isEarlier;
  }
}

function passOf({ build, hash }: Run, source: Pass['source']): Pass {
  return { source, buildId: build.id, build, hasOldInputs: hash === undefined };
}
