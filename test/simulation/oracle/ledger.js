import { differingPaths, lineSince } from '../world/history.js';
import { isSpecial, jobsDue } from '../world/occasions.js';
import { FullPipeline, Ordering } from './full-pipeline.js';
import {
  allows,
  Fingerprints,
  hasRival,
  isInput,
  isUnowned,
  readsFlavour,
  suppliersOf,
  trusts,
  upstreamOf,
} from './inputs.js';

/**
 * All that has really happened. It is told what was asked and what anyone could see of each build: its steps,
 * their states, what they read, and its artifacts. It never sees the product's reasons, hashes or records.
 */
export class Ledger {
  /** By their numbers. */
  builds = [];
  /** In the order in which they ended. */
  ended = [];
  fingerprints = new Fingerprints();
  #fullPipelines = new Map();

  /** Only what has ended by now can be evidence for it. */
  begin(request) {
    const { commit, branch, isFork, isForeign, fault } = request;
    const build = {
      ...request,
      components: isForeign ? [] : commit.project.components,
      isDefault: branch === 'main' && !isFork,
      isRecorded: !isForeign && fault !== 'record',
      earlier: [...this.ended],
      overlapping: this.builds.filter((other) => !other.state),
      runs: new Map(),
    };
    for (const other of build.overlapping) other.overlapping.push(build);
    this.builds.push(build);
    return build;
  }

  end(build, seen) {
    Object.assign(build, seen, {
      isGreen: seen.state === 'passed' && !seen.blocked,
      base: this.builds[seen.baseNumber - 1],
      full: this.#fullPipeline(build.commit.project, build.branch),
      merged: new Ordering(seen.schedule),
    });
    this.ended.push(build);
    for (const component of build.components) build.runs.set(component.name, this.#runOf(component, build));
    build.changed = changedIn(build);
    build.behind = behindAfter(build);
  }

  /** The run that made the copy of a component's artifact that `files` has. */
  originOf({ name, product }, files) {
    return this.builds[files[product.path] - 1]?.runs.get(name);
  }

  /** Whether that copy is there, and came of the component's present inputs. */
  isFresh(component, files, build) {
    const origin = this.originOf(component, files);
    return origin?.inputs === this.fingerprints.of(component, build) && origin.isSound;
  }

  #runOf(component, build) {
    const { merged, branch } = build;
    const due = jobsDue(component, build);
    const states = due.map((label) => merged.step(label)?.state);
    const read = build.reads[component.name] ?? {};
    const suppliers = suppliersOf(component);
    const isFresh = (supplier) => this.isFresh(supplier, read, build);
    // A producer that this branch shuts out supplies whatever it has.
    const isWellFed = suppliers.filter((supplier) => allows(supplier, branch)).every(isFresh);
    const isFlawless =
      states.length === component.jobs.length + (component.conditional ? 1 : 0) &&
      states.every((state) => state === 'passed') &&
      suppliers.every(
        (supplier) => isFresh(supplier) && merged.step(supplier.worker.label)?.state !== 'soft_failed',
      );
    const workerState = merged.step(component.worker.label)?.state;
    return {
      inputs: this.fingerprints.of(component, build),
      wideInputs: this.fingerprints.wide(component, build),
      deepInputs: this.fingerprints.deep(component, build),
      isPresent: component.jobs.some((label) => merged.lists(label)),
      isWhole: states.every(Boolean),
      hasStarted: states.some((state) => ['passed', 'soft_failed', 'failed'].includes(state)),
      goodJobs: due.filter((_, index) => isGood(states[index])),
      hasReadFresh: suppliers.every(isFresh),
      isSound: isWellFed && isGood(workerState),
      hasPassed: isWellFed && states.every(isGood),
      isFlawless,
      isTrusted: build.isGreen && trusts(component, branch),
    };
  }

  #fullPipeline(project, branch) {
    if (!this.#fullPipelines.has(project)) this.#fullPipelines.set(project, {});
    return (this.#fullPipelines.get(project)[branch === 'main'] ??= new FullPipeline(
      project.components,
      branch,
    ));
  }
}

/** To Buildkite a soft failure is green. */
const isGood = (state) => state === 'passed' || state === 'soft_failed';

/** Shut out by its branch filter or by PIPELINE_NO_RUN. */
export const isBarred = (component, { branch, asked }) =>
  !allows(component, branch) || asked.held.has(component.name);

export const isMainline = ({ isDefault, branch }) => isDefault || branch === 'integration';

/** Whether its `hash_env` differs from the base's. */
export const hasNewFlavour = (component, { base, env }) =>
  readsFlavour(component) && base?.env.FLAVOUR !== env.FLAVOUR;

/** Whether this build runs other steps of it than a push to the base's branch does. */
export function hasOtherSteps(component, build) {
  const onPush = jobsDue(component, { branch: build.base?.branch ?? 'main', source: 'webhook' });
  const isUnsure =
    component.steps.some((step) => step.branches) && build.branch !== (build.base?.branch ?? 'main');
  return isSpecial(build) && (isUnsure || String(onPush) !== String(jobsDue(component, build)));
}

/** Whether it, or one of its steps, runs on the build's branch and not on just any. */
export function namesBranch(component, build) {
  const elsewhere = { ...build, branch: 'any' };
  const usual = jobsDue(component, elsewhere);
  return !allows(component, 'any') || jobsDue(component, build).some((label) => !usual.includes(label));
}

/** Whether its base is of another branch, and so never ran what it has for this one. */
export const isForBranch = (component, build) =>
  build.base?.branch !== build.branch && namesBranch(component, build);

/** Whether the build is free to run it for having changed. */
export const isEligible = (component, build) =>
  !isBarred(component, build) && !build.asked.only && component.matches !== false;

/** The names of the components with a changed file since the base, their own or one that affects them. */
function changedIn({ base, commit, components, isDefault }) {
  const line = base && isDefault ? lineSince(base.commit, commit) : [];
  const paths = [
    ...differingPaths(base?.commit, commit),
    ...line.flatMap((one) => differingPaths(one.parents[0], one)),
  ];
  const changed = new Set();
  for (const component of components) {
    const isTouched = paths.some(
      (path) => isInput(component, commit.project, path) || isUnowned(commit.project, path),
    );
    if (isTouched || component.affectedBy.some(({ name }) => changed.has(name))) changed.add(component.name);
  }
  return changed;
}

/** The names of the components that later builds have cause to doubt. */
function behindAfter(build) {
  const { base, components, changed, runs } = build;
  const running = components.filter(({ name }) => runs.get(name).isPresent);
  const behind = new Set();
  for (const component of components) {
    const { name } = component;
    const { isPresent, isWhole } = runs.get(name);
    const isHit =
      (component.pure || build.commit.project.rules.reuse) &&
      changed.has(name) &&
      isEligible(component, build) &&
      !isPresent;
    // The files of a shared folder cannot be told apart, so one that another has filled anew is not carried on.
    const isCrowdedOut = hasRival(component, running);
    // A build that could not read all of its history doubts what it holds back, and hands that doubt on.
    const isUnknown = build.fault !== undefined && !isEligible(component, build);
    const isOwed =
      isUnknown ||
      changed.has(name) ||
      hasNewFlavour(component, build) ||
      isForBranch(component, build) ||
      mayBeOverwritten(component, build) ||
      isInDoubt(component, base) ||
      isPresent ||
      isCrowdedOut;
    const hasOldUpstream =
      !runs.get(name).hasReadFresh || upstreamOf(component).some((other) => behind.has(other.name));
    const isTargeted = build.asked.only?.name === name && build.asked.only.key;
    const isLeftOut = isSpecial(build) && component.conditional !== undefined;
    if (isTargeted || isLeftOut || (isWhole ? hasOldUpstream : isOwed && !isHit)) behind.add(name);
  }
  return behind;
}

/** Whether a base build cannot vouch for a component. */
export function isInDoubt(component, base) {
  if (!base || !(allows(component, base.branch) || trusts(component, base.branch))) return true;
  const isBehind = (one) => base.behind.has(one.name) || one.affectedBy.some(isBehind);
  return isBehind(component);
}

/** Whether its branch may have run it on other inputs, with no green run on the present ones surely after that. */
export function mayBeOverwritten({ name, pure, excludedSteps }, build) {
  if (pure || build.isFork) return false;
  const { wideInputs } = build.runs.get(name);
  const isOwn = (other) => other.branch === build.branch && !other.isFork && other.number < build.number;
  // One that has not ended yet has told the ledger nothing.
  if (build.overlapping.some(isOwn)) return true;
  // Without a record, an excluded step cannot be told from the one whose key it takes.
  if (excludedSteps.length > 0 && build.earlier.some((other) => isOwn(other) && !other.isRecorded))
    return true;
  const own = build.earlier.filter((other) => isOwn(other) && other.runs.get(name)?.isPresent);
  const lostRecords = build.earlier.filter((other) => isOwn(other) && !other.isForeign && !other.isRecorded);
  const isSettling = (other) =>
    other.isGreen &&
    other.isRecorded &&
    other.runs.get(name).wideInputs === wideInputs &&
    !other.behind.has(name);
  const others = [...own.filter((other) => other.runs.get(name).wideInputs !== wideInputs), ...lostRecords];
  return others.some((other) => !own.some((later) => isSettling(later) && later.earlier.includes(other)));
}
