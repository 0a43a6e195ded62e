import { createHash } from 'node:crypto';
import { clusters } from '../../model/graph/walk.js';
import type { PathSet } from '../../model/paths/path-set.js';
import type { Pattern } from '../../model/paths/pattern.js';
import type { Tree } from '../../model/paths/tree.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { definingFiles, inputPatterns } from './changes.js';
import { hashedUpstream } from './upstream.js';

/** Raise it only to correct a wrong hit: every stored entry then misses. */
const SCHEME = 'monofo-ts content hash 1';

/** All that a component's own part of the hash is made of. */
interface Inputs {
  /** The text of its file, and the folder that it was made for. A generated file has no object id. */
  definition: [text: string, dir: string | undefined, packageName: string | undefined];
  /** Path, mode and object id of the files that count whatever is ignored. */
  ownFiles: string[];
  /** For each pattern, a digest of the same for its matches, so that components can share the work. */
  matches: string[];
  /** Null tells an unset variable from an empty one. */
  env: [name: string, value: string | null][];
}

/** The hashes of these components, and of those upstream of them. */
export function hashComponents(
  wanted: readonly Component[],
  catalog: Catalog,
  tree: Tree,
): Map<Component, string> {
  const upstream = hashedUpstream(catalog);
  const digestOfMatches = matchDigester(tree, tree.files.without(catalog.rules.ignore));
  const inputsOf = (component: Component): Inputs => ({
    definition: [component.place.source.text, component.instance?.dir, component.instance?.package],
    ownFiles: definingFiles(component).flatMap((file) =>
      file === component.file ? [] : (tree.entryOf(file) ?? []),
    ),
    matches: inputPatterns(component, catalog).flatMap((patterns) =>
      patterns.map((_, position) => digestOfMatches(patterns, position)),
    ),
    env: component.hashEnv.map((name) => [name, catalog.scope[name] ?? null]),
  });

  const hashes = new Map<Component, string>();
  // A cluster is one component, or a circle of workspaces that share their inputs.
  for (const members of clusters(wanted, (component) => upstream.get(component) ?? [])) {
    const inputs = members.map((member) => JSON.stringify(inputsOf(member))).sort();
    const before = members.flatMap((member) =>
      (upstream.get(member) ?? []).flatMap((one) => hashes.get(one) ?? []),
    );
    const shared = sha256([...inputs, ...new Set(before.sort())]);
    for (const member of members) hashes.set(member, sha256([SCHEME, member.name, shared]));
  }
  return hashes;
}

/** The files that a component's own part of the hash covers. */
export function matchingFiles(component: Component, catalog: Catalog, files: PathSet): string[] {
  const counted = files.without(catalog.rules.ignore);
  const matched = inputPatterns(component, catalog).flatMap((patterns) => counted.filter(patterns));
  const own = definingFiles(component).filter((file) => file === component.file || files.has(file));
  return [...new Set([...matched, ...own])].sort();
}

function matchDigester(tree: Tree, counted: PathSet) {
  const digests = new Map<string, string>();
  return (patterns: readonly Pattern[], position: number): string => {
    const relevant = patterns.filter(
      ({ negated }, index) => index === position || (index > position && negated),
    );
    const id = relevant.map(({ text }) => text).join('\0');
    const digest = digests.get(id) ?? sha256(tree.entriesAt(counted, counted.select(patterns, position)));
    digests.set(id, digest);
    return digest;
  };
}

function sha256(parts: readonly string[]): string {
  return createHash('sha256').update(parts.join('\0')).digest('hex');
}
