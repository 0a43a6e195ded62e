import type { Change } from '../decide/reason.js';
import type { Resolutions } from './resolutions.js';

/** What a lock file's change means for each of these packages. Those that it leaves alone are left out. */
export function compareResolutions(
  file: string,
  before: Resolutions,
  after: Resolutions,
  dirs: readonly string[],
): Map<string, Change> {
  const whole = (why: string): Change => ({ kind: 'lock-file', file, why });
  const common = (): Change | undefined => {
    if (before.common.settings !== after.common.settings) return whole('its settings differ');
    if (before.common.root !== after.common.root) {
      const bump = after.bumpSince(before);
      return bump
        ? { kind: 'resolved', file, ...bump, ofRoot: true }
        : whole("the root's dependencies differ");
    }
    return before.common.unused === after.common.unused
      ? undefined
      : whole('an entry that no package leads to differs');
  };
  const own = (dir: string): Change | undefined => {
    const [old, current] = [before.digestOf(dir), after.digestOf(dir)];
    if (current === undefined) return whole(`it does not list ${dir}`);
    if (old === current) return undefined;
    const bump = after.bumpSince(before, dir);
    return bump ? { kind: 'resolved', file, ...bump, ofRoot: false } : whole(`its entry for ${dir} differs`);
  };
  const forAll = common();
  return new Map(
    dirs.flatMap((dir) => {
      const change = forAll ?? own(dir);
      return change ? [[dir, change]] : [];
    }),
  );
}
