import { allowsBranch, namesBranches } from '../config/branch-filter.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import type { Base } from './base.js';
import { withAffected } from './changes.js';
import type { Change } from './reason.js';

/** Adds the components that have no change, but for which the base build does not vouch. */
export function withOwed(
  changes: Map<Component, Change>,
  catalog: Catalog,
  base: Base | undefined,
  branch: string,
): Map<Component, Change> {
  const wasPending = new Set(base?.record.pending);
  for (const component of catalog.components) {
    const { name } = component;
    if (wasPending.has(name) && !changes.has(component)) changes.set(component, { kind: 'pending' });
  }
  withAffected(changes, catalog);
  const baseBranch = base?.build?.branch ?? branch;
  for (const component of catalog.components) {
    const { branches } = component;
    const isUntried =
      namesBranches(branches) && !allowsBranch(branches, baseBranch) && allowsBranch(branches, branch);
    if (isUntried && !changes.has(component))
      changes.set(component, { kind: 'base-branch', branch: baseBranch });
  }
  return changes;
}
