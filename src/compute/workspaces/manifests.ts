import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { compilePattern } from '../../model/paths/pattern.js';
import type { RawFile } from '../config/document.js';
import { fileIn, type Package, ROOT, type Snapshot } from './workspace.js';

/** What one manifest says of its package. */
export interface Declaration extends Pick<Package, 'dir' | 'name' | 'isMember' | 'files'> {
  /** What it depends on by path, from the root. */
  paths: string[];
  /** What it depends on by name. */
  names: string[];
}

/** The folders below the root that hold a file of this name, in those submodules too that may matter. */
export function foldersWith(
  name: string,
  snapshot: Snapshot,
  mayHold: (submodule: string) => boolean,
): string[] {
  const { files } = snapshot;
  const inSubmodules = [...files.submodules].filter(mayHold).flatMap((dir) => snapshot.filesInSubmodule(dir));
  const ending = `/${name}`;
  return [...files.filter([compilePattern(name)]), ...inSubmodules]
    .filter((path) => path.endsWith(ending))
    .map((path) => path.slice(0, -ending.length));
}

/** Where a path in the manifest of `dir` leads. An absolute one leads to nothing that git knows. */
export function pathFrom(dir: string, written: string): string[] {
  const path = written.replaceAll('\\', '/');
  return /^(\/|[a-z]:\/)/i.test(path) ? [] : [posix.join(dir, path).replace(/\/$/, '')];
}

export function isWithin(path: string, dir: string): boolean {
  return dir === ROOT ? !`${path}/`.startsWith('../') : path === dir || path.startsWith(`${dir}/`);
}

/** Reads the manifests of these folders, and of all that their paths lead to, however indirectly. */
export async function readDeclarations<T extends Declaration>(
  snapshot: Snapshot,
  manifest: string,
  starts: readonly string[],
  declare: (raw: RawFile, dir: string) => T | undefined | Promise<T | undefined>,
): Promise<T[]> {
  const found: T[] = [];
  const asked = new Set<string>();
  for (let dirs = [...new Set(starts)]; dirs.length > 0;) {
    for (const dir of dirs) asked.add(dir);
    const known = found.length;
    for (const raw of await snapshot.read(dirs.map((dir) => fileIn(dir, manifest)))) {
      const declaration = await declare(raw, posix.dirname(raw.file));
      if (declaration) found.push(declaration);
    }
    dirs = [...new Set(found.slice(known).flatMap(({ paths }) => paths))].filter((dir) => !asked.has(dir));
  }
  return found.sort((a, b) => (a.dir < b.dir ? -1 : 1));
}

/** Follows each path to the package there, and each name to the members that have it. */
export function linkPackages(declarations: readonly Declaration[]): Package[] {
  const dirs = new Set(declarations.map(({ dir }) => dir));
  const members = groupBy(
    declarations.filter(({ isMember }) => isMember),
    ({ name }) => name,
  );
  return declarations.map(({ paths, names, ...own }) => {
    const named = names.flatMap((name) => members.get(name) ?? []).map(({ dir }) => dir);
    return {
      ...own,
      dependencies: [...new Set([...paths, ...named])]
        .filter((dir) => dirs.has(dir) && dir !== own.dir)
        .sort(),
      linked: [...new Set(paths)].filter((path) => !dirs.has(path)),
      external: [...new Set(names)].filter((name) => !members.has(name)),
    };
  });
}
