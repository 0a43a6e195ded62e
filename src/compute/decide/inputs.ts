import type { Pattern } from '../../model/paths/pattern.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { perCatalog } from '../config/per-catalog.js';
import { RULES_FILES } from '../config/rules.js';
import type { Workspace } from '../workspaces/workspace.js';

/**
 * One thing whose change is a change to a component. changes.ts asks of each input whether it differs from the base,
 * and hash.ts takes its digest, so the two cannot disagree on what counts.
 */
export type Input =
  /** The files that one pattern of a list matches, unless they are ignored. */
  | { kind: 'pattern'; patterns: readonly Pattern[]; position: number }
  /** A file that counts whatever is ignored. */
  | { kind: 'file'; file: string }
  /** What a lock file resolves for the packages in these folders. */
  | { kind: 'resolved'; file: string; dirs: string[] }
  /** The files that no component counts. */
  | { kind: 'unowned' };

/** A lock file that is read package by package. */
export interface LockFile {
  file: string;
  workspace: Workspace;
}

const allInputs = perCatalog(
  (catalog) => new Map(catalog.components.map((one) => [one, listInputs(one, catalog)])),
);

export function inputsOf(component: Component, catalog: Catalog): readonly Input[] {
  return allInputs(catalog).get(component) ?? listInputs(component, catalog);
}

function listInputs(component: Component, catalog: Catalog): Input[] {
  const { lockFiles, unowned } = catalog.rules;
  const membership = lockFiles === 'precise' ? component.instance?.membership : undefined;
  const takesUnowned =
    typeof unowned === 'string' ? unowned === 'run-all' : unowned.some(({ text }) => text === component.name);
  return [
    ...inputPatterns(component, catalog).flatMap((patterns) =>
      patterns.map((_, position): Input => ({ kind: 'pattern', patterns, position })),
    ),
    ...definingFiles(component).map((file): Input =>
      membership && Object.hasOwn(membership.workspace.kind.lockFiles, file)
        ? { kind: 'resolved', file, dirs: membership.packages.map(({ dir }) => dir) }
        : { kind: 'file', file },
    ),
    ...(takesUnowned ? [{ kind: 'unowned' } as const] : []),
  ];
}

/** The lists whose matches are a component's inputs, unless they are ignored. */
export function inputPatterns(component: Component, { rules }: Catalog): Pattern[][] {
  return [...component.patternLists, rules.runAllOn];
}

/** The files that are a component's inputs, in whole or in part, ignored or not. */
export function definingFiles(component: Component): string[] {
  return [...component.ownFiles, ...RULES_FILES];
}

export function workspacesOf({ components }: Catalog): Workspace[] {
  return [...new Set(components.flatMap(({ instance }) => instance?.membership?.workspace ?? []))];
}

/** Those that may be a `resolved` input, whether or not they exist. */
export function preciseLockFiles(catalog: Catalog): LockFile[] {
  const workspaces = catalog.rules.lockFiles === 'precise' ? workspacesOf(catalog) : [];
  // Templates may read one kind in several ways, but find the same packages.
  return [...new Map(workspaces.map((one) => [one.kind, one])).values()].flatMap((workspace) =>
    Object.keys(workspace.kind.lockFiles).map((file) => ({ file, workspace })),
  );
}
