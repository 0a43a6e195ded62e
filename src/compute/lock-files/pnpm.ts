import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { ROOT } from '../workspaces/workspace.js';
import { type Entry, EntryReader, fieldOf, type Layout } from './entries.js';
import { readLargeYaml } from './large-yaml.js';
import {
  localPackage,
  type Locked,
  lockedPackage,
  type LockReader,
  mapIn,
  repeatedEntry,
  splitAtVersion,
  unknownVersion,
  Unreadable,
  without,
  written,
} from './lock.js';
import { rereading } from './reread.js';

const LAYOUT: Layout = {
  indent: 2,
  lists: ['dependencies', 'optionalDependencies', 'devDependencies'],
  remarks: ['dev', 'optional', 'deprecated', 'transitivePeerDependencies', 'id'],
};
/** The heading of a section that may be large. */
const LARGE_SECTION = /^(importers|packages|snapshots):$/gm;
/** Catalogs and patches show in the packages that they apply to. */
const NO_SETTINGS = ['catalogs', 'patchedDependencies', 'time', ...LAYOUT.lists];

/** An entry under "packages" or "snapshots". */
interface Listed {
  key: string;
  /** The key without its peers. */
  plain: string;
  /** The key up to its patch, if it has one. */
  patched: string;
  own: string;
  nameInKey: string;
  versionInKey: string;
  name: string;
  version: string;
  /** Each is `name@reference`. */
  references: string[];
}

/** A package of the workspace, and its references. */
type Importer = [dir: string, references: string[]];

/** pnpm-lock.yaml has an entry for each package with each set of peers: `name@1.0.0(peer@2.0.0)`. */
export function pnpmLockReader(): LockReader {
  const [packages, snapshots] = [new EntryReader(LAYOUT, listedAs), new EntryReader(LAYOUT, listedAs)];
  const readImporters = rereading((text) => importersIn(readLargeYaml(text, 2)));
  return (text) => {
    // A document before the last locks pnpm itself and its plugins.
    const start = text.lastIndexOf('\n---\n') + 1;
    const { root, sections } = splitSections(text.slice(start));
    const major = /^([69])(\.\d+)?$/.exec(written(root.lockfileVersion))?.[1];
    if (major === undefined) throw unknownVersion(root.lockfileVersion);

    // Version 9 lists what a package is under "packages", and what it depends on under "snapshots".
    const listed = packages.read(sections.get('packages') ?? '');
    const [entries, details] =
      major === '6' ? [listed, []] : [snapshots.read(sections.get('snapshots') ?? ''), listed];
    const byKey = packagesByKey(entries, details, mapIn(root.patchedDependencies, 'a patch'));
    const importersText = sections.get('importers');
    const importers =
      importersText === undefined
        ? importersIn({ [ROOT]: root })
        : readImporters(importersText.split(/\n(?= {2}[^\s#:\]}-])/)).flat();
    const local = new Map(importers.map(([dir]) => [dir, localPackage(dir)]));
    if (local.size < importers.length) throw repeatedEntry();

    const prefix = major === '6' ? '/' : '';
    const link = (locked: Locked | undefined, references: readonly string[], dir: string) => {
      if (locked)
        locked.dependencies = references.map(
          (one) => byKey.get(prefix + one) ?? unlisted(one, dir, byKey, local),
        );
    };
    const all = [...byKey.values()];
    entries.forEach(({ references }, index) => link(all[index], references, ROOT));
    for (const [dir, references] of importers) link(local.get(dir), references, dir);
    const settings = [text.slice(0, start), without(root, NO_SETTINGS)];
    return { settings, packages: all, local };
  };
}

function listedAs(entry: Entry): Listed {
  const { key, own } = entry;
  const plain = key.includes('(') ? key.slice(0, key.indexOf('(')) : key;
  const { 0: nameInKey, 1: versionInKey } = splitAtVersion(plain.startsWith('/') ? plain.slice(1) : plain);
  return {
    key,
    plain,
    patched: (plain === key ? undefined : /^[^(]*\(patch_hash=\w+/.exec(key)?.[0]) ?? plain,
    own,
    nameInKey,
    versionInKey,
    name: fieldOf(entry, 'name'),
    version: fieldOf(entry, 'version'),
    references: entry.references.map(({ name, range }) => `${name}@${range}`),
  };
}

function importersIn(importers: ValueMap): Importer[] {
  return Object.entries(importers).map(([dir, importer]) => [
    dir,
    LAYOUT.lists
      .flatMap((list) => Object.entries(mapIn(mapIn(importer, dir)[list], list)))
      .map(([name, value]) => `${name}@${written(isMap(value) ? value.version : value)}`),
  ]);
}

function packagesByKey(entries: readonly Listed[], details: readonly Listed[], patched: ValueMap) {
  const detailsByKey = new Map<string, Listed>();
  for (const detail of details) detailsByKey.set(detail.key, detail);
  const patches = groupBy(Object.entries(patched), ([key]) => splitAtVersion(key)[0]);
  const byKey = new Map<string, Locked>();
  for (const entry of entries) {
    const detail = detailsByKey.get(entry.plain);
    const ownPatches = patches
      .get(entry.nameInKey)
      ?.filter(([target]) => isPatchFor(entry.versionInKey, splitAtVersion(target)[1]));
    const identity =
      entry.patched +
      (detail?.own ?? '') +
      entry.own +
      (ownPatches?.length ? JSON.stringify(ownPatches) : '');
    const version = (detail ?? entry).version || entry.versionInKey;
    byKey.set(entry.key, lockedPackage(entry.name || entry.nameInKey, version, identity));
  }
  if (byKey.size < entries.length || detailsByKey.size < details.length) throw repeatedEntry();
  return byKey;
}

/** A link to a folder, or an alias, whose reference is a whole key. */
function unlisted(
  text: string,
  dir: string,
  byKey: ReadonlyMap<string, Locked>,
  local: ReadonlyMap<string, Locked>,
): Locked {
  const [name, reference] = splitAtVersion(text);
  if (reference.startsWith('link:')) {
    const linked = posix.join(dir, reference.slice('link:'.length), '.');
    return local.get(linked) ?? localPackage(linked, name);
  }
  const found = byKey.get(reference);
  if (!found) throw new Unreadable(`it has no entry for ${name}`);
  return found;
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
