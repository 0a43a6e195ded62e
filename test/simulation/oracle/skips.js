import { isSpecial, jobsDue } from '../world/occasions.js';
import { allows, hasRival, suppliersOf } from './inputs.js';
import { isBarred, isEligible, isMainline, namesBranch } from './ledger.js';

// Nothing that should run is skipped. Each property yields its complaints about one build.

/** Runs of this build and of those that ended before it began. What a fork did proves nothing to others. */
function runsOf({ name }, build) {
  return [...build.earlier.filter(({ isFork }) => !isFork), build].flatMap(
    ({ runs }) => runs.get(name) ?? [],
  );
}

/** The components that a green build answers for. One that was run on what an override left it is the next build's. */
function vouchedFor(build) {
  const { isGreen, components, runs, asked } = build;
  return (isGreen ? components : []).filter(
    (one) => isEligible(one, build) && !(runs.get(one.name).isWhole && asked.held.size > 0),
  );
}

/** After a green build, each component that nothing held back has passed, at some time, on its present inputs. */
export function* passed(build) {
  for (const component of vouchedFor(build)) {
    const { inputs } = build.runs.get(component.name);
    const isGood = (run) => run.inputs === inputs && (run.hasPassed || run.isTrusted);
    if (!runsOf(component, build).some(isGood)) {
      yield `${component.name} has never passed on its present inputs`;
    }
  }
}

/** So has each of its steps whose condition holds in this build. A tag's own step runs for every tag. */
export function* conditions(build) {
  for (const component of vouchedFor(build)) {
    const own = build.runs.get(component.name);
    const runs = runsOf(component, build).filter(({ inputs }) => inputs === own.inputs);
    const onPush = jobsDue(component, { branch: build.base?.branch ?? 'main', source: 'webhook' });
    for (const label of jobsDue(component, build)) {
      const counting = isSpecial(build) && !onPush.includes(label) && !component.pure ? [own] : runs;
      if (!counting.some((run) => run.isTrusted || run.goodJobs.includes(label)))
        yield `${label} was left out`;
    }
  }
}

/** What has changed, is asked for or is depended on runs, unless a flawless run on the same inputs counts. */
export function* demanded(build) {
  const { asked, runs, components, changed, rebuildOf } = build;
  for (const component of components) {
    const { name, matches } = component;
    const run = runs.get(name);
    if (isBarred(component, build)) {
      if (run.isPresent) yield `${name} is shut out, but runs`;
      continue;
    }
    const isNamed = asked.forced.has(name) || (asked.only?.name === name && !asked.only.key);
    const isRebuilt = build.isRebuildOfGreen && rebuildOf.runs.get(name)?.isPresent;
    const isOrdered = isNamed || (isEligible(component, build) && (runsAll(build) || isRebuilt));
    const isRequired = components.some(
      (other) => runs.get(other.name).isPresent && other.dependsOn.includes(component),
    );
    const isDue =
      (matches === true && asked.only?.name !== name) ||
      (isEligible(component, build) && changed.has(name)) ||
      isRequired;
    const isExcused = () =>
      component.pure
        ? runsOf(component, build).some((other) => other.isFlawless && other.deepInputs === run.deepInputs)
        : !isRequired && mayBeReused(component, build);
    if (!run.isWhole && (isOrdered || (isDue && !isExcused()))) yield `${name} had to run`;
  }
  if (asked.only?.key && build.full.step(asked.only.key) && !build.merged.step(asked.only.key)) {
    const target = components.find(({ name }) => name === asked.only.name);
    if (!isBarred(target, build)) yield `the target ${asked.only.key} had to run`;
  }
}

/** What is not pure needs its latest run on this branch, or one on a branch that this one is based on. */
function mayBeReused({ name, matches, excludedSteps }, build) {
  if (!build.commit.project.rules.reuse || matches === true || excludedSteps.length > 0) return false;
  const isSame = (run) => run?.isFlawless && run.deepInputs === build.runs.get(name).deepInputs;
  const on = (branches) =>
    build.earlier
      .filter(({ branch, isFork }) => branches.includes(branch) && !isFork)
      .flatMap(({ runs }) => runs.get(name) ?? []);
  const latest = on(build.isFork ? [] : [build.branch]).findLast(({ hasStarted }) => hasStarted);
  return isSame(latest) || (!isMainline(build) && on(['main', build.target]).some(isSame));
}

export function runsAll({ asked, branch, source, commit }) {
  const { runAllOnRelease, version } = commit.project.rules;
  return asked.all || (branch === 'release' && runAllOnRelease) || (source === 'schedule' && version === 2);
}

/**
 * After a green build, whatever has effects was last run on its branch on its present inputs, through any reset.
 * A build that a later one overtook leaves that to the next.
 */
export function* deployed(build, ledger) {
  if (!build.isGreen || build.isFork) return;
  const onBranch = ledger.ended.filter(({ branch, isFork }) => branch === build.branch && !isFork);
  if (onBranch.some(({ number }) => number > build.number)) return;
  for (const component of build.components.filter((one) => !one.pure && isEligible(one, build))) {
    const last = onBranch
      .flatMap(({ runs }) => runs.get(component.name) ?? [])
      .findLast((run) => run.hasStarted);
    const isOwed = last !== undefined || build.isDefault || namesBranch(component, build);
    if (isOwed && last?.inputs !== build.runs.get(component.name).inputs)
      yield `${build.branch} last ran other inputs of ${component.name}`;
  }
}

/** What a green build holds, and what its jobs read, was made from its component's present inputs. */
export function* artifacts(build, ledger) {
  const { asked, branch, components } = build;
  if (!build.isGreen) return;
  const isHeldBack = asked.held.size > 0 || asked.only;
  for (const component of isHeldBack ? [] : components) {
    const { name, product } = component;
    const isHeld = product?.path in build.artifacts && isEligible(component, build);
    if (isHeld && !ledger.isFresh(component, build.artifacts, build))
      yield `the build holds an old ${product.path}`;
    const read = build.reads[name];
    for (const supplier of read ? suppliersOf(component) : []) {
      if (allows(supplier, branch) && !ledger.isFresh(supplier, read, build)) {
        yield `${name} read ${supplier.product.path in read ? 'an old' : 'no'} ${supplier.product.path}`;
      }
    }
  }
  // An override accepts old artifacts, but not none. A folder's old files may be those of its former producer.
  for (const component of components.filter(({ name }) => build.reads[name])) {
    for (const supplier of suppliersOf(component).filter((one) => !isBarred(one, build))) {
      const { name, path } = supplier.product;
      const hasOld =
        !hasRival(supplier, components) &&
        Object.keys(build.artifacts).some((other) => other !== path && other.startsWith(name));
      if (!(path in build.reads[component.name]) && !hasOld) yield `${component.name} read no ${path}`;
    }
  }
}
