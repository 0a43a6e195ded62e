import { append } from '../../model/graph/multimap.js';
import type { PathSet } from '../../model/paths/path-set.js';
import type { Pattern } from '../../model/paths/pattern.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { RULES_FILES } from '../config/rules.js';
import type { Change } from './reason.js';

/** How HEAD differs from the base. */
export interface Difference {
  files: PathSet;
  /** Folders of a `for_each` that the base did not have. */
  newFolders: ReadonlySet<string>;
  /** Workspace packages that the base had and HEAD has not; `unknown` if one left under a name we cannot learn. */
  removedPackages: ReadonlySet<string> | 'unknown';
}

/** The lists whose matches are a component's inputs, unless they are ignored. */
export function inputPatterns(component: Component, { rules }: Catalog): Pattern[][] {
  return [...component.patternLists, rules.runAllOn];
}

/** The files that are a component's inputs, ignored or not. */
export function definingFiles(component: Component): string[] {
  return [...component.ownFiles, ...RULES_FILES];
}

/** The components that have changes, whether or not they will run. Without a difference, all do. */
export function findChanges(catalog: Catalog, difference: Difference | undefined): Map<Component, Change> {
  if (!difference) return new Map(catalog.components.map((component) => [component, { kind: 'no-base' }]));
  const counted = difference.files.without(catalog.rules.ignore);
  const changes = new Map<Component, Change>();
  for (const component of catalog.components) {
    const { doubtfulKey: key } = component;
    const change =
      changedFiles(component, catalog, difference.files, counted) ??
      changedInstance(component, difference) ??
      (key === undefined ? undefined : { kind: 'doubtful-key', key });
    if (change) changes.set(component, change);
  }
  return withAffected(changes, catalog);
}

/** Adds those that the changed components affect, breadth first: each reason starts the shortest chain to a cause. */
export function withAffected(changes: Map<Component, Change>, catalog: Catalog): Map<Component, Change> {
  const affects = new Map<string, string[]>();
  for (const { from, to, kind } of catalog.links) if (kind === 'affected_by') append(affects, from, to);
  for (const { name, circle } of changes.keys()) {
    for (const other of [...(affects.get(name) ?? []), ...circle]) {
      const affected = catalog.byName.get(other);
      if (affected && !changes.has(affected)) changes.set(affected, { kind: 'affected', by: name });
    }
  }
  return changes;
}

function changedFiles(
  component: Component,
  catalog: Catalog,
  all: PathSet,
  counted: PathSet,
): Change | undefined {
  const matches = inputPatterns(component, catalog).flatMap((patterns) =>
    patterns
      .map(({ text }, position) => ({ pattern: text, indices: counted.select(patterns, position) }))
      .filter(({ indices }) => indices.length > 0),
  );
  const own = definingFiles(component).filter((file) => all.has(file));
  const [first] = matches;
  const file = first ? counted.at(first.indices[0] ?? 0) : own[0];
  if (file === undefined) return undefined;

  const indices =
    matches.length > 1 ? [...new Set(matches.flatMap((match) => match.indices))] : first?.indices;
  const unmatched = own.filter((path) => !indices?.includes(counted.indexOf(path)));
  return {
    kind: 'changed',
    file,
    pattern: first?.pattern ?? file,
    count: (indices?.length ?? 0) + unmatched.length,
  };
}

function changedInstance(
  { instance }: Component,
  { newFolders, removedPackages }: Difference,
): Change | undefined {
  if (!instance) return undefined;
  if (newFolders.has(instance.dir)) return { kind: 'new-folder', folder: instance.dir };
  const removed = instance.workspace?.outside.find(
    (name) => removedPackages === 'unknown' || removedPackages.has(name),
  );
  return removed === undefined ? undefined : { kind: 'removed-dependency', package: removed };
}
