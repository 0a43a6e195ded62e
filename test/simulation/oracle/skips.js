import { lineSince } from '../world/history.js';
import { allows, hasRival, suppliersOf } from './inputs.js';
import { isBarred, isEligible } from './ledger.js';

// Nothing that should run is skipped. Each property yields its complaints about one build.

/** Runs of this build and earlier ones. What a fork did proves nothing to others. */
function runsOf({ name }, build) {
  return [...build.earlier.filter(({ isFork }) => !isFork), build].flatMap(
    ({ runs }) => runs.get(name) ?? [],
  );
}

/** After a green build, each component that nothing held back has passed, at some time, on its present inputs. */
export function* passed(build) {
  for (const component of build.isGreen ? build.components : []) {
    if (!isEligible(component, build)) continue;
    const { inputs, isWhole } = build.runs.get(component.name);
    // One that was run on what an override left it is the next build's business.
    if (isWhole && build.asked.held.size > 0) continue;
    const isGood = (run) => run.inputs === inputs && (run.hasPassed || run.isTrusted);
    if (!runsOf(component, build).some(isGood)) {
      yield `${component.name} has never passed on its present inputs`;
    }
  }
}

/** What has changed, is asked for or is depended on runs, unless it is pure and once ran flawlessly on the same. */
export function* demanded(build) {
  const { asked, runs, components, changed } = build;
  for (const component of components) {
    const { name, matches, pure } = component;
    const run = runs.get(name);
    if (isBarred(component, build)) {
      if (run.isPresent) yield `${name} is shut out, but runs`;
      continue;
    }
    const isNamed = asked.forced.has(name) || (asked.only?.name === name && !asked.only.key);
    const isOrdered = isNamed || (isEligible(component, build) && runsAll(build));
    const isDue =
      (matches === true && asked.only?.name !== name) ||
      (isEligible(component, build) && changed.has(name)) ||
      components.some((other) => runs.get(other.name).isPresent && other.dependsOn.includes(component));
    const isCached = () =>
      pure &&
      runsOf(component, build).some((other) => other.isFlawless && other.deepInputs === run.deepInputs);
    if (!run.isWhole && (isOrdered || (isDue && !isCached()))) yield `${name} had to run`;
  }
  if (asked.only?.key && build.full.step(asked.only.key) && !build.merged.step(asked.only.key)) {
    const target = components.find(({ name }) => name === asked.only.name);
    if (!isBarred(target, build)) yield `the target ${asked.only.key} had to run`;
  }
}

export const runsAll = ({ asked, branch, commit }) =>
  asked.all || (branch === 'release' && commit.project.rules.runAllOnRelease);

/** While main only moves forward, the last run on it of what has effects, red or green, was on its present inputs. */
export function* deployed(build) {
  if (!build.isGreen || !build.isDefault) return;
  const onMain = [...build.earlier.filter(({ isDefault }) => isDefault), build];
  const follows = (later, { commit }) =>
    later.commit === commit || lineSince(commit, later.commit).at(-1)?.parents[0] === commit;
  if (!onMain.slice(1).every((later, index) => follows(later, onMain[index]))) return;
  for (const component of build.components.filter((one) => !one.pure && isEligible(one, build))) {
    const last = onMain
      .flatMap(({ runs }) => runs.get(component.name) ?? [])
      .findLast((run) => run.hasStarted);
    if (last?.inputs !== build.runs.get(component.name).inputs)
      yield `main last ran other inputs of ${component.name}`;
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
