import { allows, hasRival, suppliersOf, upstreamOf } from './inputs.js';
import {
  hasNewFlavour,
  hasOtherSteps,
  isEligible,
  isForBranch,
  isInDoubt,
  isMainline,
  mayBeOverwritten,
} from './ledger.js';
import { runsAll } from './skips.js';

// Running everything would be safe too. These say that, with no faults, the product does better.

/** The base is green and of the right branch; with no faults, none is nearer. */
export function* base(build) {
  const { commit, earlier, target, branch } = build;
  const green = earlier
    .filter(({ isGreen, isRecorded }) => isGreen && isRecorded)
    .sort((a, b) => a.number - b.number);
  const integrated = green.findLast(
    (other) =>
      other.branch === 'integration' &&
      (build.fetchable.has(other.commit) || commit.ancestors.has(other.commit)),
  );
  const ancestors = green.filter(
    (other) => !other.target && ['main', target].includes(other.branch) && commit.ancestors.has(other.commit),
  );
  const fit = branch === 'integration' && integrated ? [integrated] : ancestors;
  const isNearer = (other, than) => other.commit !== than.commit && other.commit.ancestors.has(than.commit);
  if (build.base && !fit.includes(build.base)) yield `build ${build.base.number} is no base`;
  const better = fit.find((other) => !build.base || isNearer(other, build.base));
  if (better && !build.fault) yield `build ${better.number} is the better base`;
}

/** Each component that runs has a reason to. */
export function* reasons(build, ledger) {
  const { asked, base, changed, components, runs } = build;
  const running = components.filter(({ name }) => runs.get(name).isPresent);
  for (const component of build.fault ? [] : running) {
    const { name, matches } = component;
    const isFree = isEligible(component, build);
    if (asked.forced.has(name) || asked.only?.name === name || (isFree && runsAll(build))) continue;
    if (asked.only && matches === true) continue;
    if (
      isFree &&
      build.isRebuildOfGreen &&
      (!build.rebuildOf.isRecorded || build.rebuildOf.runs.get(name).isPresent)
    )
      continue;

    const isSuspect =
      changed.has(name) ||
      isInDoubt(component, base) ||
      [isForBranch, hasNewFlavour, hasOtherSteps, mayBeOverwritten].some((test) => test(component, build));
    const isRead = running.some((other) => suppliersOf(other).includes(component));
    const isDue =
      matches === true ||
      (isFree && isSuspect) ||
      running.some(({ dependsOn }) => dependsOn.includes(component)) ||
      (isRead && (isSuspect || !isSupplied(component, build, ledger) || hasRival(component, running)));
    if (!isDue) yield `${name} runs for no reason`;
    else if (isSurelyCached(component, build)) yield `${name} runs, though the cache should have it`;
    else if (isSurelyReused(component, build, running))
      yield `${name} runs, though its pass should be reused`;
  }
}

/** Whether the base has its artifact. One that reuses carries none, so there it is the build that last made it. */
function isSupplied(component, build, ledger) {
  const { base, earlier, runs } = build;
  if (!base.commit.project.rules.reuse) return ledger.isFresh(component, base.artifacts, build);
  const isMaker = (other) =>
    other.branch === base.branch && other.number <= base.number && other.runs.get(component.name)?.isPresent;
  const maker = ledger.builds.findLast(isMaker);
  if (!earlier.includes(maker) || !isPlain(component, maker) || !build.commit.project.rules.reuse)
    return false;
  const isSame = maker.runs.get(component.name).wideInputs === runs.get(component.name).wideInputs;
  return isSame && ledger.isFresh(component, maker.artifacts, build);
}

/** Whether a plain build has run it flawlessly on the same inputs, and no such run has lost its artifact. */
function isSurelyCached(component, build) {
  const { name, product, pure } = component;
  if (!pure || build.cache === 'off' || hasRival(component, build.components)) return false;
  const same = build.earlier.filter(
    ({ runs }) => runs.get(name)?.deepInputs === build.runs.get(name).deepInputs,
  );
  const flawless = same.filter(({ runs }) => runs.get(name).isFlawless);
  // The jobs of only a few builds are read.
  const recent = same
    .filter(({ runs }) => runs.get(name).isPresent)
    .sort((a, b) => b.number - a.number)
    .slice(0, 3);
  const isGood = (other) => flawless.includes(other) && isPlain(component, other);
  const hasArtifact = ({ artifacts }) => !product?.path || product.path in artifacts;
  return recent.some(isGood) && flawless.every(hasArtifact) && !build.overlapping.length;
}

/** Whether its latest run on this branch was such a run, and nothing needs it to run again. */
function isSurelyReused(component, build, running) {
  const { name, matches, excludedSteps } = component;
  const isWanted = running.some((other) => [...other.dependsOn, ...suppliersOf(other)].includes(component));
  if (!build.commit.project.rules.reuse || matches === true || excludedSteps.length > 0 || isWanted)
    return false;
  const own = build.earlier.filter(({ branch, isFork }) => branch === build.branch && !isFork);
  const latest = own.findLast(({ runs }) => runs.get(name)?.isPresent);
  const run = latest?.runs.get(name);
  const isAlone =
    !build.isFork &&
    !build.overlapping.length &&
    !latest?.overlapping.length &&
    own.every((one) => one.isRecorded);
  const isSame = run?.isFlawless && run.deepInputs === build.runs.get(name).deepInputs;
  return isAlone && isSame && isPlain(component, latest) && !hasRival(component, build.components);
}

/** Whether nothing in a build casts doubt on a component's run there. */
function isPlain(component, build) {
  const { isGreen, fault, isFork, failing, behind, components, branch } = build;
  const related = [component, ...upstreamOf(component)];
  const isConditional = related.some(
    (one) => one.conditional || JSON.stringify(one.steps).includes('"branches"'),
  );
  const isSound = isGreen && !fault && !isFork && failing.length === 0 && !behind.has(component.name);
  const present = components.filter((one) => allows(one, branch));
  return (
    isSound && !isConditional && !hasRival(component, present) && related.every((one) => allows(one, branch))
  );
}

/** A build is red only if one of the user's jobs failed, or an agent did. */
export function* green({ state, failing, fault }) {
  if (state === 'failed' && failing.length === 0 && fault !== 'copy' && fault !== 'record')
    yield 'it failed for no cause';
}

/** A skipped component's artifact goes on from build to build, unless it is old, or the rules or a shared folder forbid it. */
export function* carried(build) {
  const { isGreen, fault, base, commit, components, runs, artifacts } = build;
  const isReusing = [commit, base?.commit].some((one) => one?.project.rules.reuse);
  const carriesAll = !isReusing && (isMainline(build) || !commit.project.rules.restoreNeeded);
  for (const component of isGreen && !fault && base && carriesAll ? components : []) {
    const path = component.product?.path;
    const isDue =
      path in base.artifacts && !runs.get(component.name).isPresent && !hasRival(component, components);
    const isSpent = isEligible(component, build) && base.behind.has(component.name);
    // It may be skipped on a run of this branch's, whose artifacts then take the base's place.
    if (hasNewFlavour(component, build) || isForBranch(component, build)) continue;
    if (isDue && !isSpent && !(path in artifacts)) yield `${path} was not carried forward`;
  }
}
