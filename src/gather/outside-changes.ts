import { posix } from 'node:path';
import type { Settings } from '../compute/config/settings.js';
import { asGitPath } from '../compute/decide/path-list.js';
import type { FileChange } from '../edge/git/diff.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import type { Branches } from './branches.js';
import type { Checkout } from './checkout.js';
import { diffAgainst } from './difference.js';
import { givenChanges } from './given-changes.js';

interface Comparison {
  commit: string | undefined;
  changedFiles: readonly string[] | undefined;
  settings: Settings;
  branches: Branches;
}

/**
 * The changes to inputs outside the folder that we run in, under their `../` names. They are found as those
 * inside are, but from the repository's root, and only if a component has such inputs.
 */
export async function outsideChanges(
  checkout: Checkout,
  { commit, changedFiles, settings, branches }: Comparison,
  problems: Problem[],
): Promise<FileChange[]> {
  const outside = await checkout.outside();
  if (!outside) return [];
  const { root, folder, namesOf } = outside;
  // A given path may start from our folder or from the root.
  const given = changedFiles?.flatMap((path) => [
    path,
    posix.join(folder, asGitPath(path, checkout.services.cwd)),
  ]);
  try {
    const changes =
      given || commit === undefined
        ? await givenChanges(given ?? [], root, [])
        : await diffAgainst(commit, root, settings, branches);
    return changes.flatMap((change) => namesOf(change.path).map((path) => ({ ...change, path })));
  } catch (error) {
    problems.push(warning(`Every input outside ${folder} counts as changed: ${messageOf(error)}`));
    return checkout.outsideInputs.map((path) => ({ path }));
  }
}
