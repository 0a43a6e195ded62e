import { allows, hasRival, suppliersOf, upstreamOf } from './inputs.js';
import { isEligible, isInDoubt } from './ledger.js';
import { runsAll } from './skips.js';

// Running everything would be safe too. These say that, with no faults, the product does better.

/** The base is green and of the right branch; with no faults, none is nearer. */
export function* base(build) {
  const { commit, earlier, target, branch } = build;
  const green = earlier.filter(({ isGreen, target }) => isGreen && !target);
  const integrated = green.findLast(
    (other) => other.branch === 'integration' && build.canFetch(other.commit),
  );
  const ancestors = green.filter(
    (other) => ['main', target].includes(other.branch) && commit.ancestors.has(other.commit),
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

    const isSuspect = changed.has(name) || isInDoubt(component, base);
    const isRead = running.some((other) => suppliersOf(other).includes(component));
    const isDue =
      matches === true ||
      (isFree && isSuspect) ||
      running.some(({ dependsOn }) => dependsOn.includes(component)) ||
      (isRead &&
        (isSuspect || !ledger.isFresh(component, base.artifacts, build) || hasRival(component, running)));
    if (!isDue) yield `${name} runs for no reason`;
    else if (isSurelyCached(component, build)) yield `${name} runs, though the cache should have it`;
  }
}

/** Whether a plain build has run it flawlessly on the same inputs, and no such run has lost its artifact. */
function isSurelyCached(component, build) {
  const { name, product, pure } = component;
  if (!pure || build.cache === 'off' || hasRival(component, build.components)) return false;
  const same = build.earlier.filter(
    ({ runs }) => runs.get(name)?.deepInputs === build.runs.get(name).deepInputs,
  );
  const flawless = same.filter(({ runs }) => runs.get(name).isFlawless);
  const isPlain = (other) =>
    other.isGreen &&
    !other.fault &&
    !other.isFork &&
    other.failing.length === 0 &&
    !other.behind.has(name) &&
    !hasRival(
      component,
      other.components.filter((one) => allows(one, other.branch)),
    ) &&
    upstreamOf(component).every((one) => allows(one, other.branch));
  const isConditional = [component, ...upstreamOf(component)].some(({ steps }) =>
    JSON.stringify(steps).includes('"branches"'),
  );
  const hasArtifact = ({ artifacts }) => !product?.path || product.path in artifacts;
  return !isConditional && flawless.some(isPlain) && flawless.every(hasArtifact);
}

/** A build is red only if one of the user's jobs failed, or an agent did. */
export function* green({ state, failing, fault }) {
  if (state === 'failed' && failing.length === 0 && fault !== 'copy' && fault !== 'record')
    yield 'it failed for no cause';
}

/** A skipped component's artifact goes on from build to build, unless it is old, or the rules or a shared folder forbid it. */
export function* carried(build) {
  const { isGreen, fault, base, isDefault, branch, commit, components, runs, artifacts } = build;
  const carriesAll = isDefault || branch === 'integration' || !commit.project.rules.restoreNeeded;
  for (const component of isGreen && !fault && base && carriesAll ? components : []) {
    const path = component.product?.path;
    const isDue =
      path in base.artifacts && !runs.get(component.name).isPresent && !hasRival(component, components);
    const isSpent = isEligible(component, build) && base.behind.has(component.name);
    if (isDue && !isSpent && !(path in artifacts)) yield `${path} was not carried forward`;
  }
}
