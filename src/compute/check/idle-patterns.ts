import { groupBy } from '../../model/graph/multimap.js';
import type { PathSet } from '../../model/paths/path-set.js';
import { compilePattern, type Pattern } from '../../model/paths/pattern.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import { checkedPattern } from '../config/fields.js';

/** Patterns that can set nothing off. A negation that takes nothing away does no harm. */
export function idlePatterns({ components, rules }: Catalog, files: PathSet): Problem[] {
  const counted = files.without(rules.ignore);
  const lists = new Set([
    ...components.flatMap(({ patternLists }) => patternLists),
    ...rules.scopes.values(),
    rules.runAllOn,
    rules.ignore,
  ]);
  // A template's pattern is one line for many folders, and need not match in them all.
  const byPlace = groupBy(
    [...lists].flat().filter(({ negated, place }) => !negated && place),
    ({ place }) => JSON.stringify([place?.source.file, place?.path]),
  );
  return [...byPlace.values()].flatMap((patterns) => {
    const [first] = patterns;
    const crossing = first && withGlobstar(first.text);
    if (crossing) {
      const message = `"${first.text}" stays within one folder, unlike in Buildkite's if_changed`;
      return warningAt(
        first.place,
        message,
        `Write "${crossing}" for all below it, or a single * for that folder alone.`,
      );
    }
    const hasMatch = (among: PathSet) => patterns.some((pattern) => matchesAny(pattern, among));
    if (!first || hasMatch(rules.ignore.includes(first) ? files : counted)) return [];
    return hasMatch(files)
      ? warningAt(
          first.place,
          `"${first.text}" matches only ignored files`,
          'Remove it, or narrow "ignore" in .buildkite/monofo.yml.',
        )
      : warningAt(first.place, `"${first.text}" matches no file`, hintFor(first, files));
  });
}

/** Only a `**` that stands alone between slashes crosses folders. A pattern without a slash matches at any depth anyway. */
function withGlobstar(text: string): string | undefined {
  if (!text.includes('/')) return undefined;
  const meant = text
    .replace(/(?<=[^/*{,\\])\*\*(?![*(])/g, '*/**')
    .replace(/(?<![*\\])\*\*(?=[^/*},(])/g, '**/*');
  return meant === text ? undefined : meant;
}

/** A glob at a time, as the set remembers those. */
function matchesAny(pattern: Pattern, files: PathSet): boolean {
  return pattern.globs.some((glob) => files.select([{ ...pattern, globs: [glob] }], 0).length > 0);
}

function hintFor({ text, place }: Pattern, files: PathSet): string {
  const folder = place?.source.file.replace(/[^/]*$/, '') ?? '';
  const path = text.replace(/^\.?\//, '');
  const guesses: [why: string, pattern: string][] = [
    ['Patterns start from the root, not from their file.', folder + path],
    ['A wildcard names files, not folders.', `${text}/**`],
    ['Brackets are wildcards.', text.replace(/[[\]]/g, '\\$&')],
    ['A pattern with a slash starts from the root.', `**/${path}`],
  ];
  const [why, meant] =
    guesses.find(([, guess]) => {
      const pattern = checkedPattern({ text: guess }, [], () => compilePattern(guess));
      return guess !== text && pattern && matchesAny(pattern, files);
    }) ?? [];
  return why && meant
    ? `${why} Did you mean "${meant}"?`
    : 'Correct or remove it. Files that git ignores do not count.';
}
