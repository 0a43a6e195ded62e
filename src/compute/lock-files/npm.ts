import { append } from '../../model/graph/multimap.js';
import type { Value, ValueMap } from '../../model/yaml/value.js';
import { ROOT } from '../workspaces/workspace.js';
import { localPackage, type Lock, type Locked, mapIn, unknownVersion, without, written } from './lock.js';

const FOLDER = 'node_modules/';
const DEPENDENCY_KEYS = ['dependencies', 'optionalDependencies', 'peerDependencies', 'devDependencies'];
/** The edges, and what tells of who else uses a package or only describes it. npm rewrites the last freely. */
const NO_IDENTITY = new Set([
  ...DEPENDENCY_KEYS,
  'dev',
  'optional',
  'devOptional',
  'peer',
  'extraneous',
  'license',
  'funding',
  'deprecated',
]);

/** package-lock.json lists the folders of an install, and a name resolves as Node would find it there. */
export function readNpmLock(text: string): Lock {
  const root = mapIn(JSON.parse(text) as Value, 'it');
  if (root.lockfileVersion !== 2 && root.lockfileVersion !== 3) throw unknownVersion(root.lockfileVersion);
  const listed = mapIn(root.packages, '"packages"');
  const local = new Map<string, Locked>();
  const folders = Object.keys(listed).map((location) => {
    const entry = mapIn(listed[location], location);
    const at = `/${location}`.lastIndexOf(`/${FOLDER}`);
    const locked =
      at < 0 ? localPackage(location || ROOT) : installed(location.slice(at + FOLDER.length), entry);
    if (at < 0) local.set(location || ROOT, locked);
    // The package can be loaded from every folder that starts like this.
    return { location, entry, locked, scope: at < 0 ? undefined : location.slice(0, at) };
  });

  const byName = new Map<string, { scope: string; locked: Locked }[]>();
  const byLocation = new Map(folders.map(({ location, locked }) => [location, locked]));
  for (const { entry, locked, scope } of folders) {
    const target = entry.link ? byLocation.get(written(entry.resolved)) : undefined;
    if (scope !== undefined) append(byName, locked.name, { scope, locked: target ?? locked });
  }
  for (const copies of byName.values()) copies.sort((a, b) => b.scope.length - a.scope.length);
  for (const { location, entry, locked } of folders) {
    const from = `${location}/`;
    for (const key of DEPENDENCY_KEYS) {
      for (const name of entry[key] ? Object.keys(mapIn(entry[key], key)) : []) {
        const nearest = byName.get(name)?.find(({ scope }) => from.startsWith(scope));
        if (nearest) locked.dependencies.push(nearest.locked);
      }
    }
  }
  const packages = folders.filter(({ entry }) => !entry.link).map(({ locked }) => locked);
  // Version 2 repeats the packages under "dependencies", for npm 6.
  return { settings: without(root, ['name', 'version', 'packages', 'dependencies']), packages, local };
}

function installed(name: string, entry: ValueMap): Locked {
  let identity = name;
  for (const key in entry) {
    const value = entry[key];
    if (!NO_IDENTITY.has(key))
      identity += `\n${key} ${typeof value === 'string' ? value : JSON.stringify(value)}`;
  }
  return { name, version: written(entry.version), identity, dependencies: [] };
}
