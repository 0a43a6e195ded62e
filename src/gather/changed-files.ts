import type { Settings } from '../compute/config/settings.js';
import type { FileChange } from '../edge/git/diff.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import { findBase } from './base.js';
import type { Checkout } from './checkout.js';
import { diffAgainst } from './difference.js';
import { outsideChanges } from './outside-changes.js';

/** The paths that differ from the base. A job takes its build's base, and so needs no token. Undefined without one. */
export async function changedPaths(
  checkout: Checkout,
  settings: Settings,
  problems: Problem[],
): Promise<Set<string> | undefined> {
  const { services } = checkout;
  const ofBuild = settings.inBuildkite ? settings.env.MONOFO_BASE_BUILD_COMMIT : undefined;
  if (ofBuild === 'unknown') return undefined;
  try {
    // This job's clone may be shallower than the generator's.
    if (ofBuild && !(await services.git.resolveCommit(ofBuild))) await services.git.fetchCommit(ofBuild);
    const { choice, branches } = await findBase(checkout, settings, { base: ofBuild || undefined });
    const commit = choice.base?.commit;
    if (commit === undefined) throw new Error(choice.why);
    const changes: FileChange[] = [
      ...(await diffAgainst(commit, checkout, settings, branches)),
      ...(await outsideChanges(checkout, { commit, changedFiles: undefined, settings, branches }, problems)),
    ];
    return new Set(changes.map(({ path }) => path));
  } catch (error) {
    problems.push(warning(`There is no base, so every file counts as changed: ${messageOf(error)}`));
    return undefined;
  }
}
