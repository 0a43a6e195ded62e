import type { PathSet } from '../../model/paths/path-set.js';
import type { Pattern } from '../../model/paths/pattern.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { inputPatterns } from '../decide/inputs.js';
import type { Cause } from './causes.js';

/** For a component that none of the files changes: each pattern that matched one, and what took it away. */
export function nearMisses(component: Component, catalog: Catalog, files: PathSet): Cause[] {
  return inputPatterns(component, catalog).flatMap((patterns) =>
    patterns.flatMap((pattern, position) => {
      const [index] = files.select([pattern], 0);
      if (index === undefined) return [];
      const file = files.at(index);
      const negation = patterns.slice(position + 1).find((later) => later.negated && matches(later, file));
      const taker = negation ?? ignoring(file, catalog);
      const how = negation ? `"${negation.text}" takes it away` : `"ignore" has "${taker?.text ?? ''}"`;
      return {
        text: `${file} matches "${pattern.text}" of ${component.name}, but ${how}`,
        place: taker?.place,
      };
    }),
  );
}

/** The pattern by which the repository's rules ignore a file. */
export function ignoring(file: string, { rules }: Catalog): Pattern | undefined {
  const last = rules.ignore.findLast((pattern) => matches(pattern, file));
  return last?.negated ? undefined : last;
}

function matches({ globs }: Pattern, file: string): boolean {
  return globs.some((glob) => glob.matches(file));
}
