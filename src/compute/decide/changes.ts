import { append } from '../../model/graph/multimap.js';
import type { PathSet } from '../../model/paths/path-set.js';
import type { Problem } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { type Input, inputsOf } from './inputs.js';
import type { Change } from './reason.js';
import { unownedFiles } from './unowned.js';

/** How HEAD differs from the base. */
export interface Difference {
  files: PathSet;
  /** Those that are not ignored, and that no component counts. */
  unownedFiles: string[];
  /** Folders of a `for_each` that the base did not have. */
  newFolders: ReadonlySet<string>;
  /** By a package's folder, one inside it that has become a package and so taken files from it. */
  splitOff: ReadonlyMap<string, string>;
  /** Workspace packages that the base had and HEAD has not; `unknown` if one left under a name we cannot learn. */
  removedPackages: ReadonlySet<string> | 'unknown';
  /** For each lock file that was compared, what it changes, by the packages' folders. Any other counts whole. */
  resolved: ReadonlyMap<string, ReadonlyMap<string, Change>>;
  /** What a build on this difference should warn of, or stop at. */
  problems: Problem[];
}

/** All that can be said of changed files without looking into them. */
export function differenceOfPaths(files: PathSet, catalog: Catalog): Difference {
  return {
    files,
    unownedFiles: unownedFiles(files, catalog),
    newFolders: new Set(),
    splitOff: new Map(),
    removedPackages: new Set(),
    resolved: new Map(),
    problems: [],
  };
}

/** The components that have changes, whether or not they will run. Without a difference, all do. */
export function findChanges(catalog: Catalog, difference: Difference | undefined): Map<Component, Change> {
  if (!difference) return new Map(catalog.components.map((component) => [component, { kind: 'no-base' }]));
  const counted = difference.files.without(catalog.rules.ignore);
  const changes = new Map<Component, Change>();
  for (const component of catalog.components) {
    const { doubtfulKey: key } = component;
    const inputs = inputsOf(component, catalog);
    const change =
      changedFiles(inputs, difference, counted) ??
      changedResolution(inputs, difference) ??
      changedInstance(component, difference) ??
      changedUnowned(inputs, difference) ??
      (key === undefined ? undefined : { kind: 'doubtful-key', key });
    if (change) changes.set(component, change);
  }
  return withAffected(changes, catalog);
}

/** Adds those that the changed components affect, breadth first: each reason starts the shortest chain to a cause. */
export function withAffected(changes: Map<Component, Change>, catalog: Catalog): Map<Component, Change> {
  const affects = new Map<string, string[]>();
  for (const { from, to } of catalog.affects) append(affects, from, to);
  for (const { name } of changes.keys()) {
    for (const other of affects.get(name) ?? []) {
      const affected = catalog.byName.get(other);
      if (affected && !changes.has(affected)) changes.set(affected, { kind: 'affected', by: name });
    }
  }
  return changes;
}

function changedFiles(
  inputs: readonly Input[],
  { files, resolved }: Difference,
  counted: PathSet,
): Change | undefined {
  const matches: { pattern: string | undefined; indices: readonly number[] }[] = [];
  const own = new Set<string>();
  for (const input of inputs) {
    if (input.kind === 'pattern') {
      const indices = counted.select(input.patterns, input.position);
      if (indices.length > 0) matches.push({ pattern: input.patterns[input.position]?.text, indices });
    } else if (input.kind === 'file' || (input.kind === 'resolved' && !resolved.has(input.file))) {
      if (files.has(input.file)) own.add(input.file);
    }
  }
  const [first] = matches;
  const [file] = first ? [counted.at(first.indices[0] ?? 0)] : own;
  if (file === undefined) return undefined;

  const indices =
    matches.length > 1 ? [...new Set(matches.flatMap((match) => match.indices))] : first?.indices;
  const unmatched = [...own].filter((path) => !indices?.includes(counted.indexOf(path)));
  return {
    kind: 'changed',
    file,
    pattern: first?.pattern ?? file,
    count: (indices?.length ?? 0) + unmatched.length,
  };
}

/** The first of a component's resolved dependencies that differs. */
export function changedResolution(inputs: readonly Input[], { resolved }: Difference): Change | undefined {
  return inputs.flatMap((input) =>
    input.kind === 'resolved' ? input.dirs.flatMap((dir) => resolved.get(input.file)?.get(dir) ?? []) : [],
  )[0];
}

function changedInstance(
  { instance }: Component,
  { newFolders, splitOff, removedPackages }: Difference,
): Change | undefined {
  if (!instance) return undefined;
  if (newFolders.has(instance.dir)) return { kind: 'new-folder', folder: instance.dir };
  for (const { dir, external } of instance.membership?.packages ?? []) {
    const folder = splitOff.get(dir);
    if (folder !== undefined) return { kind: 'new-folder', folder };
    const removed = external.find((name) => removedPackages === 'unknown' || removedPackages.has(name));
    if (removed !== undefined) return { kind: 'removed-dependency', package: removed };
  }
  return undefined;
}

function changedUnowned(inputs: readonly Input[], { unownedFiles: files }: Difference): Change | undefined {
  const [file] = files;
  const counts = file !== undefined && inputs.some(({ kind }) => kind === 'unowned');
  return counts ? { kind: 'unowned', file, count: files.length } : undefined;
}
