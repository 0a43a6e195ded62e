import { PathSet } from '../../model/paths/path-set.js';
import type { Catalog } from '../config/catalog.js';
import { foldersOf } from '../config/folders.js';
import { unownedAmong } from '../decide/unowned.js';

/** A file, or a folder (with a closing slash) in which no component matches any file. */
export interface Unmatched {
  path: string;
  files: number;
}

/** Files that the rules ignore are left out, and `matches: true` or `false` watches nothing. */
export function findUnmatched(catalog: Catalog, all: PathSet): Unmatched[] {
  const files = all.without(catalog.rules.ignore);
  const unowned = new Set(unownedAmong(files, catalog));
  const watched = new Set(foldersOf(new PathSet(files.paths.filter((_, index) => !unowned.has(index)))));
  const counts = new Map<string, number>();
  files.paths.forEach((file, index) => {
    if (!unowned.has(index)) return;
    let end = file.indexOf('/');
    while (end >= 0 && watched.has(file.slice(0, end))) end = file.indexOf('/', end + 1);
    const path = end < 0 ? file : file.slice(0, end + 1);
    counts.set(path, (counts.get(path) ?? 0) + 1);
  });
  return [...counts].map(([path, count]) => ({ path, files: count })).sort((a, b) => b.files - a.files);
}
