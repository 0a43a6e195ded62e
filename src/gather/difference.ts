import type { Catalog } from '../compute/config/catalog.js';
import type { Settings } from '../compute/config/settings.js';
import { type Difference, differenceOfPaths } from '../compute/decide/changes.js';
import { preciseLockFiles, workspacesOf } from '../compute/decide/inputs.js';
import type { Change } from '../compute/decide/reason.js';
import { refuseUnowned } from '../compute/decide/unowned.js';
import type { FileChange } from '../edge/git/diff.js';
import { PathSet } from '../model/paths/path-set.js';
import type { Branches } from './branches.js';
import type { Checkout } from './checkout.js';
import { formerPackages, newAmong, splitAmong } from './package-changes.js';
import type { Span } from './snapshot.js';

/** Every path that differs between a commit and what is being built. */
export async function diffAgainst(
  commit: string,
  { services, untracked }: Checkout,
  { inBuildkite }: Settings,
  { isDefault }: Branches,
): Promise<FileChange[]> {
  const lists = await Promise.all([
    inBuildkite ? services.git.changesSince(commit) : services.git.workingChangesSince(commit),
    // A change that a red build deployed and a later commit undid leaves no difference.
    isDefault ? services.git.touchedSince(commit) : [],
    inBuildkite
      ? []
      : untracked.then(({ paths, submodules }) =>
          paths.map((path) => ({ path, isSubmodule: submodules.has(path) })),
        ),
  ]);
  return lists.flat();
}

/**
 * The changed files, and what they mean for components that `for_each` made. Git is asked only where a manifest
 * or a lock file has changed.
 */
export async function differenceOf(
  changes: readonly FileChange[],
  span: Span,
  checkout: Checkout,
  catalog: Catalog,
): Promise<Difference> {
  const pathsOf = (some: readonly FileChange[]) => new Set(some.map(({ path }) => path));
  const files = PathSet.of(
    pathsOf(changes),
    pathsOf(changes.filter(({ isSubmodule }) => isSubmodule)),
    pathsOf(changes.filter(({ isLink }) => isLink)),
  );
  const difference = differenceOfPaths(files, catalog);
  const { unownedFiles, problems } = difference;
  if (catalog.rules.unowned === 'fail' && unownedFiles.length > 0) {
    // To delete such a file must stay possible.
    const [present, given] = [
      await checkout.files(),
      pathsOf(changes.filter(({ isAdded }) => isAdded === undefined)),
    ];
    problems.push(...refuseUnowned(unownedFiles.filter((file) => present.has(file) || given.has(file))));
  }
  const dirs = new Set(catalog.components.flatMap(({ instance }) => instance?.dir ?? []));
  if (dirs.size === 0) return difference;

  const workspaces = workspacesOf(catalog);
  const newFolders = await newAmong([...dirs], changes, files, checkout);
  const former = await formerPackages(workspaces, files, span.base, checkout);
  const resolved = new Map<string, ReadonlyMap<string, Change>>();
  for (const lock of preciseLockFiles(catalog).filter(({ file }) => files.has(file))) {
    const { compareLockFile } = await import('./lock-files.js');
    const gone = former.gone.get(lock.workspace) ?? [];
    resolved.set(lock.file, await compareLockFile(lock, span, gone, checkout, problems));
  }
  const splitOff = await splitAmong(workspaces, changes, files, checkout);
  return { ...difference, newFolders, splitOff, removedPackages: former.names, resolved };
}
