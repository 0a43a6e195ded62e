import type { Change } from '../decide/reason.js';
import { nearestBump } from './bump.js';
import { digestOf, digestOfAll } from './digests.js';
import type { Locked } from './lock.js';
import type { Resolutions } from './resolutions.js';

/** What a lock file's change means for each of these packages. Those that it leaves alone are left out. */
export function compareResolutions(
  file: string,
  before: Resolutions,
  after: Resolutions,
  dirs: readonly string[],
): Map<string, Change> {
  const whole = (why: string): Change => ({ kind: 'lock-file', file, why });
  const twins = new Map<Locked, Locked>();
  const changeOf = (old: Locked, current: Locked, ofRoot: boolean, why: string): Change | undefined => {
    if (pairUp(old, current, twins) || digestOf(old) === digestOf(current)) return undefined;
    const bump = nearestBump(old, current);
    return bump ? { kind: 'resolved', file, ...bump, ofRoot } : whole(why);
  };
  const ofSettings = () => (before.settings === after.settings ? undefined : whole('its settings differ'));
  const ofUnused = () =>
    digestOfAll(before.unused) === digestOfAll(after.unused)
      ? undefined
      : whole('an entry that no package leads to differs');
  const own = (dir: string): Change | undefined => {
    const [old, current] = [before.local.get(dir), after.local.get(dir)];
    if (!current) return whole(`it does not list ${dir}`);
    const why = `its entry for ${dir} differs`;
    return old ? changeOf(old, current, false, why) : whole(why);
  };
  const forAll =
    ofSettings() ?? changeOf(before.root, after.root, true, "the root's dependencies differ") ?? ofUnused();
  return new Map(
    dirs.flatMap((dir) => {
      const change = forAll ?? own(dir);
      return change ? [[dir, change]] : [];
    }),
  );
}

/**
 * Whether two packages are the same all the way down, each with its dependencies in the same order. Most are, and
 * that is far quicker to see than their digests. `twins` keeps the pairs that have been found so.
 */
function pairUp(old: Locked, current: Locked, twins: Map<Locked, Locked>): boolean {
  const paired: Locked[] = [];
  const pair = (was: Locked, is: Locked) => {
    if (was.digest !== undefined && is.digest !== undefined) return was.digest === is.digest;
    const twin = twins.get(is);
    if (twin) return twin === was;
    twins.set(is, was);
    paired.push(is);
    return was.identity === is.identity && was.dependencies.length === is.dependencies.length;
  };
  const pairBelow = (is: Locked) => {
    const { dependencies } = twins.get(is) as Locked;
    return is.dependencies.every((one, index) => pair(dependencies[index] as Locked, one));
  };
  let isSame = pair(old, current);
  for (let next = 0; isSame && next < paired.length; next++) isSame = pairBelow(paired[next] as Locked);
  if (!isSame) for (const one of paired) twins.delete(one);
  return isSame;
}
