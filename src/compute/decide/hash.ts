import { createHash } from 'node:crypto';
import { append } from '../../model/graph/multimap.js';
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

export interface Digests {
  /** Of all that its artifacts are made from: the key of its cache entry. */
  hash: string;
  /** Of its own files, and those of what it is affected by. */
  files: string;
}

/** Gives a component's digests. Those of the components upstream of it are worked out on the way, and kept. */
export function hasher(catalog: Catalog, tree: Tree): (component: Component) => Digests {
  const digestOfMatches = matchDigester(tree, tree.files.without(catalog.rules.ignore));
  const known = new Map<Component, Omit<Inputs, 'env'>>();
  const filesOf = (component: Component) => {
    const files = known.get(component) ?? {
      definition: [component.place.source.text, component.instance?.dir, component.instance?.package],
      ownFiles: definingFiles(component).flatMap((file) =>
        file === component.file ? [] : (tree.entryOf(file) ?? []),
      ),
      matches: inputPatterns(component, catalog).flatMap((patterns) =>
        patterns.map((_, position) => digestOfMatches(patterns, position)),
      ),
    };
    known.set(component, files);
    return files;
  };
  const inputsOf = (component: Component): Inputs => ({
    ...filesOf(component),
    env: component.hashEnv.map((name) => [name, catalog.scope[name] ?? null]),
  });
  const hashOf = chainedDigest(inputsOf, hashedUpstream(catalog));
  const digestOfFiles = chainedDigest(filesOf, affectingComponents(catalog));
  return (component) => ({ hash: hashOf(component), files: digestOfFiles(component) });
}

/** For each component, those whose changes count as its own. */
function affectingComponents({ components, byName }: Catalog): Map<Component, Component[]> {
  const upstream = new Map<Component, Component[]>();
  for (const component of components) {
    const { affectedBy, circle, name } = component;
    // The next in the circle is enough to reach them all.
    const next = circle[(circle.indexOf(name) + 1) % circle.length] ?? [];
    for (const other of affectedBy.map(({ text }) => text).concat(next)) {
      const found = byName.get(other);
      if (found) append(upstream, component, found);
    }
  }
  return upstream;
}

/** A digest of a component's own part, and of the digests of those upstream of it. */
function chainedDigest(
  ownPart: (component: Component) => unknown,
  upstream: ReadonlyMap<Component, Component[]>,
): (component: Component) => string {
  const digests = new Map<Component, string>();
  const unknownBefore = (one: Component) => (upstream.get(one) ?? []).filter((other) => !digests.has(other));
  return (component) => {
    // A cluster is one component, or a circle of workspaces that share their inputs.
    for (const members of digests.has(component) ? [] : clusters([component], unknownBefore)) {
      const own = members.map((member) => JSON.stringify(ownPart(member))).sort();
      const before = members.flatMap((member) =>
        (upstream.get(member) ?? []).flatMap((one) => digests.get(one) ?? []),
      );
      const shared = sha256([...own, ...new Set(before.sort())]);
      for (const member of members) digests.set(member, sha256([SCHEME, member.name, shared]));
    }
    return digests.get(component) ?? '';
  };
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
