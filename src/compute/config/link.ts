import type { Edge } from '../../model/graph/graph.js';
import type { Place } from '../../model/problems/problem.js';

/** Why one component is ordered before another. `place` is where `to` says so. */
export interface Link extends Edge {
  kind: 'expects' | 'depends_on' | 'affected_by';
  /** For `expects`. */
  artifact?: string;
  /** For an `affected_by` that `for_each` filled in. */
  isImplied?: true;
  /** For one of those that only the workspace's root declares. */
  isFromRoot?: true;
  place: Place;
}

export function describeLink({ from, to, kind, artifact = '', isFromRoot }: Link): string {
  if (isFromRoot) return `${to} is affected by ${from}, which the root package depends on`;
  if (kind === 'expects') return `${to} expects ${artifact}, which ${from} produces`;
  return kind === 'depends_on' ? `${to} depends on ${from}` : `${to} is affected by ${from}`;
}
