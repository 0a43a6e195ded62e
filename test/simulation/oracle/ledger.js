import { differingPaths, lineSince } from '../world/history.js';
import { FullPipeline, Ordering } from './full-pipeline.js';
import { allows, Fingerprints, hasRival, isInput, suppliersOf, trusts, upstreamOf } from './inputs.js';

/**
 * All that has really happened. It is told what was asked and what anyone could see of each build: its steps,
 * their states, what they read, and its artifacts. It never sees the product's reasons, hashes or records.
 */
export class Ledger {
  builds = [];
  fingerprints = new Fingerprints();
  #fullPipelines = new Map();

  add(request, seen) {
    const { commit, branch } = request;
    const build = {
      ...request,
      ...seen,
      components: commit.project.components,
      isGreen: seen.state === 'passed' && !seen.blocked,
      isDefault: branch === 'main' && !request.isFork,
      base: this.builds[seen.baseNumber - 1],
      full: this.#fullPipeline(commit.project, branch),
      merged: new Ordering(seen.schedule),
      earlier: [...this.builds],
      runs: new Map(),
    };
    this.builds.push(build);
    for (const component of build.components) build.runs.set(component.name, this.#runOf(component, build));
    build.changed = changedIn(build);
    build.behind = behindAfter(build);
    return build;
  }

  /** The run that made the copy of a component's artifact that `files` has. */
  originOf({ name, product }, files) {
    return this.builds[files[product.path] - 1]?.runs.get(name);
  }

  /** Whether that copy is there, and came of the component's present inputs. */
  isFresh(component, files, { commit }) {
    const origin = this.originOf(component, files);
    return origin?.inputs === this.fingerprints.of(component, commit) && origin.isSound;
  }

  #runOf(component, build) {
    const { full, merged, branch } = build;
    const states = component.jobs
      .filter((label) => full.step(label))
      .map((label) => merged.step(label)?.state);
    const read = build.reads[component.name] ?? {};
    const suppliers = suppliersOf(component);
    const isFresh = (supplier) => this.isFresh(supplier, read, build);
    // A producer that this branch shuts out supplies whatever it has.
    const isWellFed = suppliers.filter((supplier) => allows(supplier, branch)).every(isFresh);
    const isFlawless =
      states.length === component.jobs.length &&
      states.every((state) => state === 'passed') &&
      suppliers.every(
        (supplier) => isFresh(supplier) && merged.step(supplier.worker.label)?.state !== 'soft_failed',
      );
    const workerState = merged.step(component.worker.label)?.state;
    return {
      inputs: this.fingerprints.of(component, build.commit),
      deepInputs: this.fingerprints.deep(component, build),
      isPresent: component.jobs.some((label) => merged.lists(label)),
      isWhole: states.every(Boolean),
      hasStarted: states.some((state) => ['passed', 'soft_failed', 'failed'].includes(state)),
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
    const isTouched = paths.some((path) => isInput(component, commit.project.rules, path));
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
    const isHit = component.pure && changed.has(name) && isEligible(component, build) && !isPresent;
    // The files of a shared folder cannot be told apart, so one that another has filled anew is not carried on.
    const isCrowdedOut = hasRival(component, running);
    const isOwed = changed.has(name) || isInDoubt(component, base) || isPresent || isCrowdedOut;
    const hasOldUpstream =
      !runs.get(name).hasReadFresh || upstreamOf(component).some((other) => behind.has(other.name));
    const isTargeted = build.asked.only?.name === name && build.asked.only.key;
    if (isTargeted || (isWhole ? hasOldUpstream : isOwed && !isHit)) behind.add(name);
  }
  return behind;
}

/** Whether a base build cannot vouch for a component. */
export function isInDoubt(component, base) {
  if (!base || !(allows(component, base.branch) || trusts(component, base.branch))) return true;
  const isBehind = (one) => base.behind.has(one.name) || one.affectedBy.some(isBehind);
  return isBehind(component);
}
