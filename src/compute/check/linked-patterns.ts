import { linksOnTheWay } from '../../model/paths/links-on-the-way.js';
import { PathSet } from '../../model/paths/path-set.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';

/** Patterns that match a link where they expect a folder, and so miss the edits to what it leads to. */
export function linkedPatterns({ components, rules }: Catalog, files: PathSet): Problem[] {
  if (files.links.size === 0) return [];
  const links = PathSet.of(files.links);
  const patterns = new Set(
    [...components.flatMap(({ patternLists }) => patternLists), rules.runAllOn].flat(),
  );
  return [...patterns].flatMap(({ text, negated, globs, place }) => {
    // Where a wildcard takes the link, it may as well be a link to a file.
    const [link] = globs.flatMap(({ prefix }) => linksOnTheWay({ prefix }, links));
    if (negated || !place || link === undefined) return [];
    return warningAt(
      place,
      `"${text}" leads through the link ${link}, so it sees no edit to the files there`,
      'Also match the folder that the link leads to.',
    );
  });
}
