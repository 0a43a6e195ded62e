import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { ROOT } from '../workspaces/workspace.js';
import { fieldOf, type Layout, readEntries } from './entries.js';
import { readLargeYaml } from './large-yaml.js';
import {
  localPackage,
  type Lock,
  type Locked,
  mapIn,
  splitAtVersion,
  unknownVersion,
  Unreadable,
  without,
  written,
} from './lock.js';

const LAYOUT: Layout = {
  indent: 2,
  lists: ['dependencies', 'optionalDependencies', 'devDependencies'],
  remarks: ['dev', 'optional', 'deprecated', 'transitivePeerDependencies', 'id'],
};
/** The heading of a section that may be large. */
const LARGE_SECTION = /^(importers|packages|snapshots):$/gm;
/** Catalogs and patches show in the packages that they apply to. */
const NO_SETTINGS = ['catalogs', 'patchedDependencies', 'time', ...LAYOUT.lists];

/** pnpm-lock.yaml has an entry for each package with each set of peers: `name@1.0.0(peer@2.0.0)`. */
export function readPnpmLock(text: string): Lock {
  // A document before the last locks pnpm itself and its plugins.
  const start = text.lastIndexOf('\n---\n') + 1;
  const { root, sections } = splitSections(text.slice(start));
  const major = /^([69])(\.\d+)?$/.exec(written(root.lockfileVersion))?.[1];
  if (major === undefined) throw unknownVersion(root.lockfileVersion);

  // Version 9 lists what a package is under "packages", and what it depends on under "snapshots".
  const listed = readEntries(sections.get('packages') ?? '', LAYOUT);
  const entries = major === '6' ? listed : readEntries(sections.get('snapshots') ?? '', LAYOUT);
  const details = new Map(major === '6' ? [] : listed.map((entry) => [entry.key, entry]));
  const patches = groupBy(
    Object.entries(mapIn(root.patchedDependencies, 'a patch')),
    ([key]) => splitAtVersion(key)[0],
  );
  const byKey = new Map<string, Locked>();
  for (const entry of entries) {
    const { key, own } = entry;
    const plain = key.includes('(') ? key.slice(0, key.indexOf('(')) : key;
    const detail = details.get(plain);
    const [name, version] = splitAtVersion(plain.startsWith('/') ? plain.slice(1) : plain);
    const ownPatches = patches
      .get(name)
      ?.filter(([target]) => isPatchFor(version, splitAtVersion(target)[1]));
    const patched = plain === key ? undefined : /^[^(]*\(patch_hash=\w+/.exec(key)?.[0];
    byKey.set(key, {
      name: fieldOf(entry, 'name') || name,
      version: fieldOf(detail ?? entry, 'version') || version,
      identity:
        (patched ?? plain) +
        (detail?.own ?? '') +
        own +
        (ownPatches?.length ? JSON.stringify(ownPatches) : ''),
      dependencies: [],
    });
  }

  const importersText = sections.get('importers');
  const importers = Object.entries(
    importersText === undefined ? { [ROOT]: root } : readLargeYaml(importersText, 2),
  );
  const local = new Map(importers.map(([dir]) => [dir, localPackage(dir)]));
  const prefix = major === '6' ? '/' : '';
  const resolve = (name: string, reference: string, dir: string): Locked => {
    const linked = reference.startsWith('link:') ? posix.join(dir, reference.slice(5), '.') : undefined;
    if (linked !== undefined) return local.get(linked) ?? localPackage(linked, name);
    const found = byKey.get(`${prefix}${name}@${reference}`) ?? byKey.get(reference);
    if (!found) throw new Unreadable(`it has no entry for ${name}`);
    return found;
  };
  for (const { key, references } of entries)
    byKey.get(key)?.dependencies.push(...references.map(({ name, range }) => resolve(name, range, ROOT)));
  for (const [dir, importer] of importers) {
    for (const [name, value] of LAYOUT.lists.flatMap((list) =>
      Object.entries(mapIn(mapIn(importer, dir)[list], list)),
    ))
      local.get(dir)?.dependencies.push(resolve(name, written(isMap(value) ? value.version : value), dir));
  }
  return {
    settings: [text.slice(0, start), without(root, NO_SETTINGS)],
    packages: [...byKey.values()],
    local,
  };
}

/** The text below each large heading, and all else parsed. */
function splitSections(text: string): { root: ValueMap; sections: Map<string, string> } {
  const sections = new Map<string, string>();
  const nextHeading = /\n[^\s#]/g;
  let [rest, end] = ['', 0];
  for (const { 0: heading, 1: name = '', index } of text.matchAll(LARGE_SECTION)) {
    if (sections.has(name)) throw new Unreadable(`"${name}" stands twice`);
    rest += text.slice(end, index);
    nextHeading.lastIndex = index;
    end = (nextHeading.exec(text)?.index ?? text.length) + 1;
    sections.set(name, text.slice(index + heading.length, end));
  }
  return { root: readLargeYaml(rest + text.slice(end), 0), sections };
}

/** A patch for a range, or for the name alone, is taken to be for every version. */
function isPatchFor(version: string, target: string): boolean {
  return target === version || !/^\d+\.\d+\.\d+\S*$/.test(target);
}
