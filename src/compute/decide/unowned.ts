import { append } from '../../model/graph/multimap.js';
import type { PathSet } from '../../model/paths/path-set.js';
import type { Pattern } from '../../model/paths/pattern.js';
import { errorAt, type Problem } from '../../model/problems/problem.js';
import { shortList } from '../../model/problems/suggest.js';
import type { Catalog } from '../config/catalog.js';
import { perCatalog } from '../config/per-catalog.js';
import { definingFiles } from './inputs.js';

/** The files that define components, and the uses of each pattern. */
const claimsOf = perCatalog(({ components, rules, affects }) => {
  const affecting = new Set(affects.map(({ from }) => from));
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
  return { defining: new Set(components.flatMap(definingFiles)), uses };
});

/** Of files that are not ignored, the indices of those that no component counts. `matches: true` counts none. */
export function unownedAmong(files: PathSet, catalog: Catalog): number[] {
  const { defining, uses } = claimsOf(catalog);
  const isOwned = new Uint8Array(files.size);
  for (const file of defining) {
    const index = files.indexOf(file);
    if (index >= 0) isOwned[index] = 1;
  }
  for (const sharers of uses.values()) {
    let left: readonly number[] | undefined;
    const tried = new Set<string>();
    for (const { pattern, negations } of sharers) {
      const id = negations.map(({ text }) => text).join('\0');
      if (tried.has(id)) continue;
      tried.add(id);
      const globs = negations.flatMap((negation) => negation.globs);
      left ??= files.select([pattern], 0);
      if (globs.length === 0) {
        for (const index of left) isOwned[index] = 1;
        break;
      }
      left = left.filter((index) => {
        isOwned[index] ||= globs.some((glob) => glob.matches(files.at(index))) ? 0 : 1;
        return !isOwned[index];
      });
    }
  }
  const unowned: number[] = [];
  for (let at = isOwned.indexOf(0); at >= 0; at = isOwned.indexOf(0, at + 1)) unowned.push(at);
  return unowned;
}

export function unownedFiles(all: PathSet, catalog: Catalog): string[] {
  const counted = all.without(catalog.rules.ignore);
  return unownedAmong(counted, catalog).map((index) => counted.at(index));
}

/** For `unowned: fail`. */
export function refuseUnowned(files: readonly string[]): Problem[] {
  const hint =
    'Add each to the "matches" of a component, or to "ignore" or "run_all_on" in .buildkite/monofo.yml.';
  return files.length === 0
    ? []
    : [errorAt(undefined, `No component counts ${shortList(files)} (unowned: fail)`, hint)];
}
