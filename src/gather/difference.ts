import type { Catalog } from '../compute/config/catalog.js';
import { packageNameOf, readManifest } from '../compute/config/manifest.js';
import type { Settings } from '../compute/config/settings.js';
import type { Difference } from '../compute/decide/changes.js';
import type { FileChange } from '../edge/git/diff.js';
import { PathSet } from '../model/paths/path-set.js';
import type { Branches } from './branches.js';
import type { Checkout } from './checkout.js';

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

/** The changed files, and what they mean for components that `for_each` made. */
export async function differenceOf(
  changes: readonly FileChange[],
  baseCommit: string | undefined,
  checkout: Checkout,
  catalog: Catalog,
): Promise<Difference> {
  const submodules = new Set(changes.filter(({ isSubmodule }) => isSubmodule).map(({ path }) => path));
  const files = PathSet.of(
    changes.map(({ path }) => path),
    submodules,
    new Set(changes.filter(({ isLink }) => isLink).map(({ path }) => path)),
  );
  const instances = catalog.components.flatMap(({ instance }) => instance ?? []);
  if (instances.length === 0) return { files, newFolders: new Set(), removedPackages: new Set() };

  const present = await checkout.files();
  const added = new Set(changes.filter(({ isAdded = true }) => isAdded).map(({ path }) => path));
  const isNew = (dir: string) =>
    files.startingWith(`${dir}/`).length > 0 &&
    present.startingWith(`${dir}/`).every((path) => added.has(path));
  const workspaces = new Set(instances.flatMap((instance) => (instance.workspace ? [instance.package] : [])));
  const manifests = workspaces.size === 0 ? [] : files.paths.filter((path) => path.endsWith('/package.json'));
  const former = await formerPackageNames(manifests, baseCommit, checkout);
  return {
    files,
    newFolders: new Set(instances.map(({ dir }) => dir).filter(isNew)),
    removedPackages: former === 'unknown' ? former : new Set(former.filter((name) => !workspaces.has(name))),
  };
}

/** What these manifests were called at the base. Without a base commit, HEAD is the best guess. */
async function formerPackageNames(manifests: string[], baseCommit: string | undefined, checkout: Checkout) {
  if (manifests.length === 0) return [];
  const blobs = await checkout.services.git.readBlobs(baseCommit ?? 'HEAD', manifests).catch(() => undefined);
  if (!blobs || baseCommit === undefined) {
    const onDisk = new Set((await checkout.read(manifests)).map(({ file }) => file));
    if (manifests.some((file, index) => !blobs?.[index] && !onDisk.has(file))) return 'unknown';
  }
  return manifests.flatMap((file, index) => {
    const bytes = blobs?.[index];
    return bytes ? [packageNameOf(readManifest({ file, bytes }, []))] : [];
  });
}
