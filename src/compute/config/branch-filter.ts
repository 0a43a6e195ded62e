import { warningAt } from '../../model/problems/problem.js';
import type { Fields } from './fields.js';

/** A branch's name may hold a comma, but one in a filter is far more likely meant to part two. */
export function readBranchFilter(fields: Fields, key: string): string[] {
  return fields.texts(key).flatMap(({ text, place }) => {
    if (text.includes(',')) {
      const hint = 'Write spaces instead, or * for a comma in a name. It is read as a space.';
      fields.problems.push(warningAt(place, 'A branch filter has no commas', hint));
    }
    return text.split(/[\s,]+/).filter(Boolean);
  });
}

/** Buildkite's branch filter: some plain pattern must match, if there is one, and no `!` pattern. */
export function allowsBranch(patterns: readonly string[], branch: string): boolean {
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!'));
  return (
    (wanted.length === 0 || wanted.some((pattern) => matches(pattern, branch))) &&
    !patterns.some((pattern) => pattern.startsWith('!') && matches(pattern.slice(1), branch))
  );
}

/** Whether the filter lists branches to run on, and does not only keep off some, as a check before merging does. */
export function namesBranches(patterns: readonly string[]): boolean {
  return patterns.some((pattern) => !pattern.startsWith('!'));
}

/** `*` is any text, slashes included. */
function matches(pattern: string, branch: string): boolean {
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return pattern === branch;
  let at = first.length;
  for (const part of middle) {
    const found = branch.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return branch.startsWith(first) && branch.endsWith(last) && branch.length - last.length >= at;
}
