import { append } from '../../model/graph/multimap.js';
import { PathSet } from '../../model/paths/path-set.js';
import type { Pattern } from '../../model/paths/pattern.js';
import type { Catalog } from '../config/catalog.js';
import { foldersOf } from '../config/folders.js';
import { definingFiles } from '../decide/changes.js';

/** A file, or a folder (with a closing slash) in which no change would run anything. */
export interface Unmatched {
  path: string;
  files: number;
}

/** Files that the rules ignore are left out, and `matches: true` or `false` watches nothing. */
export function findUnmatched(catalog: Catalog, all: PathSet): Unmatched[] {
  const files = all.without(catalog.rules.ignore);
  const isMatched = markMatches(catalog, files);
  const watched = new Set(foldersOf(new PathSet(files.paths.filter((_, index) => isMatched[index]))));
  const counts = new Map<string, number>();
  files.paths.forEach((file, index) => {
    if (isMatched[index]) return;
    let end = file.indexOf('/');
    while (end >= 0 && watched.has(file.slice(0, end))) end = file.indexOf('/', end + 1);
    const path = end < 0 ? file : file.slice(0, end + 1);
    counts.set(path, (counts.get(path) ?? 0) + 1);
  });
  return [...counts].map(([path, count]) => ({ path, files: count })).sort((a, b) => b.files - a.files);
}

function markMatches({ components, rules, links }: Catalog, files: PathSet): Uint8Array {
  const isMatched = new Uint8Array(files.paths.length);
  for (const file of new Set(components.flatMap(definingFiles)))
    if (files.has(file)) isMatched[files.indexOf(file)] = 1;

  const affecting = new Set(links.flatMap(({ kind, from }) => (kind === 'affected_by' ? from : [])));
  const lists = components.flatMap(({ name, runs, patternLists }) =>
    runs === 'on-change' || (runs === 'on-request' && affecting.has(name)) ? patternLists : [],
  );
  // Many components may share a broad pattern, and each need look only at what the others left.
  const uses = new Map<string, { pattern: Pattern; negations: Pattern[] }[]>();
  for (const patterns of new Set([...lists, rules.runAllOn])) {
    patterns.forEach((pattern, position) => {
      const negations = patterns.slice(position + 1).filter(({ negated }) => negated);
      if (!pattern.negated) append(uses, pattern.text, { pattern, negations });
    });
  }
  for (const sharers of uses.values()) {
    let left: readonly number[] | undefined;
    const tried = new Set<string>();
    for (const { pattern, negations } of sharers) {
      const id = negations.map(({ text }) => text).join('\0');
      if (tried.has(id)) continue;
      tried.add(id);
      const globs = negations.flatMap((negation) => negation.globs);
      left = (left ?? files.select([pattern], 0)).filter((index) => {
        isMatched[index] ||= globs.some((glob) => glob.matches(files.at(index))) ? 0 : 1;
        return !isMatched[index];
      });
    }
  }
  return isMatched;
}
