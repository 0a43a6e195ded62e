import type { Value, ValueMap } from '../../model/yaml/value.js';
import { ROOT } from '../workspaces/workspace.js';
import { localPackage, type Lock, type Locked, mapIn, unknownVersion, without, written } from './lock.js';

const FOLDER = 'node_modules/';
const DEPENDENCY_KEYS = ['dependencies', 'optionalDependencies', 'peerDependencies', 'devDependencies'];
/** These tell of who else uses a package, or only describe it, and npm rewrites them freely. */
const REMARKS = ['dev', 'optional', 'devOptional', 'peer', 'extraneous', 'license', 'funding', 'deprecated'];

/** package-lock.json lists the folders of an install, and a name resolves as Node would find it there. */
export function readNpmLock(text: string): Lock {
  const root = mapIn(JSON.parse(text) as Value, 'it');
  if (root.lockfileVersion !== 2 && root.lockfileVersion !== 3) throw unknownVersion(root.lockfileVersion);
  const entries = Object.entries(mapIn(root.packages, '"packages"')).map(
    ([location, entry]) => [location, mapIn(entry, location)] as const,
  );

  const local = new Map<string, Locked>();
  const installed = new Map<string, Locked>();
  for (const [location, entry] of entries) {
    if (entry.link) continue;
    const isLocal = !`/${location}`.includes(`/${FOLDER}`);
    const locked = isLocal ? localPackage(location || ROOT) : fromRegistry(location, entry);
    if (isLocal) local.set(location || ROOT, locked);
    installed.set(location, locked);
  }
  const packages = [...installed.values()];
  for (const [location, entry] of entries) {
    if (entry.link)
      installed.set(location, installed.get(written(entry.resolved)) ?? fromRegistry(location, entry));
  }
  for (const [location, entry] of entries) {
    const dependencies = entry.link ? undefined : installed.get(location)?.dependencies;
    for (const key of DEPENDENCY_KEYS) {
      for (const name in mapIn(entry[key], key)) {
        const found = resolve(name, location, installed);
        if (found) dependencies?.push(found);
      }
    }
  }
  // Version 2 repeats the packages under "dependencies", for npm 6.
  return { settings: without(root, ['name', 'version', 'packages', 'dependencies']), packages, local };
}

function fromRegistry(location: string, entry: ValueMap): Locked {
  const name = location.slice(location.lastIndexOf(FOLDER) + FOLDER.length);
  const identity = name + JSON.stringify(without(entry, REMARKS));
  return { name, version: written(entry.version), identity, dependencies: [] };
}

function resolve(name: string, location: string, installed: ReadonlyMap<string, Locked>): Locked | undefined {
  for (let end = location.length; end > 0; end = location.lastIndexOf('/', end - 1)) {
    const found = installed.get(`${location.slice(0, end)}/${FOLDER}${name}`);
    if (found) return found;
  }
  return installed.get(FOLDER + name);
}
