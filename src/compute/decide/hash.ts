import { sha256 } from '../../model/digest.js';
import { clusters } from '../../model/graph/walk.js';
import type { PathSet } from '../../model/paths/path-set.js';
import type { Tree } from '../../model/paths/tree.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import type { Resolutions } from '../lock-files/resolutions.js';
import { type Input, inputsOf } from './inputs.js';
import { unownedAmong, unownedFiles } from './unowned.js';
import { affectingComponents, hashedUpstream } from './upstream.js';

/** Raise it only to correct a wrong hit: every stored entry then misses. */
const SCHEME = 'monofo-ts content hash 1';

/** All that a component's own part of the hash is made of. */
interface Hashed {
  /** The text of its file, and the folder that it was made for. A generated file has no object id. */
  definition: [text: string, dir: string | undefined, packageName: string | undefined];
  /** Path, mode and object id of the files that count whatever is ignored. */
  ownFiles: string[];
  /** For each pattern, a digest of the same for its matches, so that components can share the work. */
  matches: string[];
  /** A digest of its resolved dependencies, and of the unowned files. Left out where neither counts. */
  derived: string[] | undefined;
  /** Null tells an unset variable from an empty one. */
  env: [name: string, value: string | null][];
}

export interface Digests {
  /** Of all that its artifacts are made from: the key of its cache entry. */
  hash: string;
  /** Of its own files, and those of what it is affected by. */
  files: string;
}

/** By its name, what a lock file resolves. Undefined for one that counts as a whole. */
type LockFiles = ReadonlyMap<string, Resolutions | undefined>;

/** Gives a component's digests. Those of the components upstream of it are worked out on the way, and kept. */
export function hasher(
  catalog: Catalog,
  tree: Tree,
  lockFiles: LockFiles,
): (component: Component) => Digests {
  const digestOf = inputDigester(catalog, tree, lockFiles);
  const known = new Map<Component, Omit<Hashed, 'env'>>();
  const filesOf = (component: Component) => {
    const { file, place, instance } = component;
    let files = known.get(component);
    if (files) return files;
    const inputs = inputsOf(component, catalog).filter(
      (input) => input.kind !== 'file' || input.file !== file,
    );
    const digests = (...kinds: Input['kind'][]) =>
      inputs.flatMap((input) => (kinds.includes(input.kind) ? (digestOf(input) ?? []) : []));
    const derived = digests('resolved', 'unowned');
    files = {
      definition: [place.source.text, instance?.dir, instance?.package],
      ownFiles: digests('file'),
      matches: digests('pattern'),
      derived: derived.length > 0 ? derived : undefined,
    };
    known.set(component, files);
    return files;
  };
  const hashedOf = (component: Component): Hashed => ({
    ...filesOf(component),
    env: component.hashEnv.map((name) => [name, catalog.scope[name] ?? null]),
  });
  const hashOf = chainedDigest(hashedOf, hashedUpstream(catalog));
  const digestOfFiles = chainedDigest(filesOf, affectingComponents(catalog));
  return (component) => ({ hash: hashOf(component), files: digestOfFiles(component) });
}

/** Gives an input's digest, or undefined for a file that does not exist. */
function inputDigester(catalog: Catalog, tree: Tree, lockFiles: LockFiles) {
  const counted = tree.files.without(catalog.rules.ignore);
  const shared = new Map<string, string>();
  const digestOfFiles = (id: string, select: () => readonly number[]) => {
    const digest = shared.get(id) ?? sha256(tree.entriesAt(counted, select()));
    shared.set(id, digest);
    return digest;
  };
  return (input: Input): string | undefined => {
    switch (input.kind) {
      case 'file':
        return tree.entryOf(input.file);
      case 'pattern': {
        const { patterns, position } = input;
        const relevant = patterns.filter(
          ({ negated }, index) => index === position || (index > position && negated),
        );
        return digestOfFiles(relevant.map(({ text }) => text).join('\0'), () =>
          counted.select(patterns, position),
        );
      }
      case 'unowned':
        return digestOfFiles('', () => unownedAmong(counted, catalog));
      case 'resolved': {
        const [resolutions, whole] = [lockFiles.get(input.file), tree.entryOf(input.file)];
        if (!resolutions || whole === undefined) return whole;
        const own = input.dirs.map((dir) => resolutions.digestOf(dir) ?? whole);
        return sha256([input.file, ...resolutions.commonDigests, ...own]);
      }
    }
  };
}

/** A digest of a component's own part, and of the digests of those upstream of it. */
function chainedDigest(
  ownPart: (component: Component) => unknown,
  upstream: ReadonlyMap<Component, Component[]>,
): (component: Component) => string {
  const digests = new Map<Component, string>();
  const unknownBefore = (one: Component) => (upstream.get(one) ?? []).filter((other) => !digests.has(other));
  return (component) => {
    // A cluster is one component, or a circle of them that share their inputs.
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
  const covered = inputsOf(component, catalog).flatMap((input) => {
    if (input.kind === 'unowned') return unownedFiles(files, catalog);
    if (input.kind === 'pattern')
      return counted.select(input.patterns, input.position).map((index) => counted.at(index));
    return input.file === component.file || files.has(input.file) ? input.file : [];
  });
  return [...new Set(covered)].sort();
}
