import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { ROOT } from '../workspaces/workspace.js';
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

const DEPENDENCY_KEYS = ['dependencies', 'optionalDependencies', 'devDependencies'];
/** The edges, and what tells of who else uses a package or only describes it. */
const NO_IDENTITY = [...DEPENDENCY_KEYS, 'dev', 'optional', 'deprecated', 'transitivePeerDependencies', 'id'];
/** Catalogs and patches show in the packages that they apply to. */
const NO_SETTINGS = [
  'importers',
  'packages',
  'snapshots',
  'catalogs',
  'patchedDependencies',
  'time',
  ...DEPENDENCY_KEYS,
];

/** pnpm-lock.yaml has an entry for each package with each set of peers: `name@1.0.0(peer@2.0.0)`. */
export function readPnpmLock(text: string): Lock {
  // A document before the last locks pnpm itself and its plugins.
  const start = text.lastIndexOf('\n---\n') + 1;
  const root = readLargeYaml(text.slice(start), 2);
  const major = /^([69])(\.\d+)?$/.exec(written(root.lockfileVersion))?.[1];
  if (major === undefined) throw unknownVersion(root.lockfileVersion);

  const details = mapIn(root.packages, '"packages"');
  const entries = Object.entries(major === '6' ? details : mapIn(root.snapshots, '"snapshots"'));
  const patches = groupBy(
    Object.entries(mapIn(root.patchedDependencies, 'a patch')),
    ([key]) => splitAtVersion(key)[0],
  );
  const byKey = new Map<string, Locked>();
  for (const [key, value] of entries) {
    const plain = key.replace(/\(.*/, '');
    const entry = { ...(major === '9' && mapIn(details[plain], plain)), ...mapIn(value, key) };
    const [name, version] = splitAtVersion(plain.replace(/^\//, ''));
    const ownPatches = patches
      .get(name)
      ?.filter(([target]) => isPatchFor(version, splitAtVersion(target)[1]));
    const patch = /^[^(]*\(patch_hash=\w+/.exec(key)?.[0];
    const identity = JSON.stringify([patch ?? plain, without(entry, NO_IDENTITY), ownPatches]);
    byKey.set(key, {
      name: written(entry.name) || name,
      version: written(entry.version) || version,
      identity,
      dependencies: [],
    });
  }

  const importers = Object.entries(root.importers ? mapIn(root.importers, '"importers"') : { [ROOT]: root });
  const local = new Map(importers.map(([dir]) => [dir, localPackage(dir)]));
  const prefix = major === '6' ? '/' : '';
  const resolve = (name: string, reference: string, dir: string): Locked => {
    const linked = reference.startsWith('link:') ? posix.join(dir, reference.slice(5), '.') : undefined;
    if (linked !== undefined) return local.get(linked) ?? localPackage(linked, name);
    const found = byKey.get(`${prefix}${name}@${reference}`) ?? byKey.get(reference);
    if (!found) throw new Unreadable(`it has no entry for ${name}@${reference}`);
    return found;
  };
  const link = (locked: Locked | undefined, entry: ValueMap, dir: string) => {
    for (const key of DEPENDENCY_KEYS) {
      for (const [name, value] of Object.entries(mapIn(entry[key], key)))
        locked?.dependencies.push(resolve(name, written(isMap(value) ? value.version : value), dir));
    }
  };
  for (const [key, entry] of entries) link(byKey.get(key), mapIn(entry, key), ROOT);
  for (const [dir, entry] of importers) link(local.get(dir), mapIn(entry, dir), dir);
  return {
    settings: [text.slice(0, start), without(root, NO_SETTINGS)],
    packages: [...byKey.values()],
    local,
  };
}

/** A patch for a range, or for the name alone, is taken to be for every version. */
function isPatchFor(version: string, target: string): boolean {
  return target === version || !/^\d+\.\d+\.\d+\S*$/.test(target);
}
