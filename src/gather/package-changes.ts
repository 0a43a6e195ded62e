import { posix } from 'node:path';
import type { Difference } from '../compute/decide/changes.js';
import { isWithin } from '../compute/workspaces/manifests.js';
import { fileIn, type Package, ROOT, type Workspace } from '../compute/workspaces/workspace.js';
import type { FileChange } from '../edge/git/diff.js';
import { append } from '../model/graph/multimap.js';
import type { PathSet } from '../model/paths/path-set.js';
import type { Checkout } from './checkout.js';
import { readAt } from './snapshot.js';

/** The folders all of whose files were added. */
export async function newAmong(
  dirs: readonly string[],
  changes: readonly FileChange[],
  files: PathSet,
  checkout: Checkout,
): Promise<Set<string>> {
  const added = new Set(changes.filter(({ isAdded = true }) => isAdded).map(({ path }) => path));
  const touched = added.size === 0 ? [] : dirs.filter((dir) => files.startingWith(`${dir}/`).length > 0);
  if (touched.length === 0) return new Set();
  const present = await checkout.files();
  return new Set(touched.filter((dir) => present.startingWith(`${dir}/`).every((path) => added.has(path))));
}

/** A manifest that is added to an old folder takes its files from the package around it, with no change to them. */
export async function splitAmong(
  workspaces: readonly Workspace[],
  changes: readonly FileChange[],
  files: PathSet,
  checkout: Checkout,
): Promise<Difference['splitOff']> {
  const added = new Set(changes.filter(({ isAdded }) => isAdded).map(({ path }) => path));
  const splitOff = new Map<string, string>();
  for (const { kind, packages } of added.size === 0 ? [] : workspaces) {
    const members = packages.filter(({ isMember }) => isMember).map(({ dir }) => dir);
    const declared = members.filter((dir) => dir !== ROOT && added.has(fileIn(dir, kind.manifest)));
    const whollyNew = await newAmong(declared, changes, files, checkout);
    for (const inner of declared.filter((dir) => !whollyNew.has(dir))) {
      const around = members.filter((dir) => dir !== inner && isWithin(inner, dir));
      const outer =
        around
          .filter((dir) => dir !== ROOT)
          .sort()
          .at(-1) ?? around[0];
      if (outer !== undefined) splitOff.set(outer, inner);
    }
  }
  return splitOff;
}

interface Former {
  /** The names that changed manifests had at the base, and that no package has now. */
  names: Difference['removedPackages'];
  /** Those whose manifests were deleted. */
  gone: Map<Workspace, Pick<Package, 'dir' | 'name'>[]>;
}

/** Without a base commit, HEAD is the best guess at what a package was called. */
export async function formerPackages(
  workspaces: readonly Workspace[],
  files: PathSet,
  baseCommit: string | undefined,
  checkout: Checkout,
): Promise<Former> {
  const [names, gone] = [new Set<string>(), new Map() as Former['gone']];
  for (const workspace of workspaces) {
    const { kind, packages } = workspace;
    const manifests = files.paths.filter(
      (path) => `/${path}`.endsWith(`/${kind.manifest}`) && !kind.rootFiles.includes(path),
    );
    if (manifests.length === 0) continue;
    const found = await readAt(baseCommit ?? 'HEAD', manifests, checkout).catch(() => undefined);
    const present = await checkout.files();
    if (!found || baseCommit === undefined) {
      const known = new Set([...(found ?? []), ...(await checkout.read(manifests))].map(({ file }) => file));
      if (known.size < manifests.length) return { names: 'unknown', gone };
    }
    const current = new Set(packages.flatMap(({ name, isMember }) => (isMember ? name : [])));
    for (const raw of found ?? []) {
      const name = kind.nameIn(raw);
      if (name === undefined) continue;
      if (!current.has(name)) names.add(name);
      if (!present.has(raw.file)) append(gone, workspace, { dir: posix.dirname(raw.file), name });
    }
  }
  return { names, gone };
}
