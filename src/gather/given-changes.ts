import { asGitPath, looksMangled, readingsOf } from '../compute/decide/path-list.js';
import type { FileChange } from '../edge/git/diff.js';
import { PathSet } from '../model/paths/path-set.js';
import { type Problem, warning } from '../model/problems/problem.js';
import { shortList } from '../model/problems/suggest.js';
import type { Checkout } from './checkout.js';

/**
 * The changes that the caller names. A path that is no file here may be a deleted file or a folder, start from
 * the repository's root as git's do, or be in another tool's format.
 */
export async function givenChanges(
  given: readonly string[],
  { services, tree }: Checkout,
  problems: Problem[],
): Promise<FileChange[]> {
  const files = (await tree)?.files ?? PathSet.of([]);
  const isAllKnown = given.every((path) => files.has(asGitPath(path, services.cwd)));
  const prefix = isAllKnown ? '' : await services.git.folderInRepository();
  const meaningsOf = (written: string) => {
    const path = asGitPath(written, services.cwd);
    return prefix && path.startsWith(prefix) && !files.has(path) ? [path, path.slice(prefix.length)] : [path];
  };
  const isKnown = (written: string) => meaningsOf(written).some((path) => files.has(path));

  const doubtful: string[] = [];
  const paths = given.flatMap((line) => {
    if (isAllKnown || isKnown(line)) return line;
    const readings = readingsOf(line, isKnown);
    if (readings.length > 0 || looksMangled(line)) doubtful.push(JSON.stringify(line.slice(0, 200)));
    return [line, ...readings];
  });
  if (doubtful.length > 0) {
    problems.push(
      warning(
        `Some of the changed files do not look like paths, so a change may be missed: ${shortList(doubtful)}`,
        'Give one path a line, with / between folders, as "git diff --name-only --no-renames" does.',
      ),
    );
  }
  return paths
    .flatMap(meaningsOf)
    .flatMap((path) => (path === '' ? files.paths : [path, ...files.startingWith(`${path}/`)]))
    .map((path) => ({ path, isSubmodule: files.submodules.has(path), isLink: files.links.has(path) }));
}
