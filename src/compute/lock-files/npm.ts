import { append } from '../../model/graph/multimap.js';
import type { Value, ValueMap } from '../../model/yaml/value.js';
import { ROOT } from '../workspaces/workspace.js';
import {
  localPackage,
  type Lock,
  type Locked,
  lockedPackage,
  type LockReader,
  mapIn,
  unknownVersion,
  without,
  written,
} from './lock.js';
import { rereading } from './reread.js';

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

/** How npm lays out "packages". No string of JSON can hold a line break, so these are never inside one. */
const [OPENING, BETWEEN, CLOSING] = ['\n  "packages": {\n    "', ',\n    "', '\n  }'];

/** A folder of an install. */
interface Folder extends Pick<Locked, 'name' | 'version' | 'identity'> {
  location: string;
  /** The package can be loaded from every folder that starts like this. Undefined for a local one. */
  scope: string | undefined;
  /** Where it leads, if it is a link. */
  target: string | undefined;
  dependencies: string[];
}

/** package-lock.json lists the folders of an install, and a name resolves as Node would find it there. */
export function npmLockReader(): LockReader {
  const readFolders = rereading((text) => {
    const [quoted = '', location = ''] = /^([^"\\]*)": /.exec(text) ?? [];
    return folderAt(location, JSON.parse(quoted && text.slice(quoted.length)) as Value);
  });
  return (text) => {
    const { root, folders } = inUsualLayout(text, readFolders) ?? inAnyLayout(text);
    if (root.lockfileVersion !== 2 && root.lockfileVersion !== 3) throw unknownVersion(root.lockfileVersion);
    // Version 2 repeats the packages under "dependencies", for npm 6.
    return { settings: without(root, ['name', 'version', 'packages', 'dependencies']), ...graphOf(folders) };
  };
}

function inUsualLayout(text: string, readFolders: (texts: string[]) => Folder[]) {
  const start = text.indexOf(OPENING);
  const end = text.indexOf(CLOSING, start);
  if (start < 0 || end < 0) return undefined;
  try {
    const rest = `${text.slice(0, start)}"packages": "read"${text.slice(end + CLOSING.length)}`;
    const root = mapIn(JSON.parse(rest) as Value, 'it');
    if (root.packages !== 'read') return undefined;
    return { root, folders: readFolders(text.slice(start + OPENING.length, end).split(BETWEEN)) };
  } catch {
    return undefined;
  }
}

function inAnyLayout(text: string) {
  const root = mapIn(JSON.parse(text) as Value, 'it');
  const listed = Object.entries(mapIn(root.packages, '"packages"'));
  return { root, folders: listed.map(([location, entry]) => folderAt(location, entry)) };
}

function folderAt(location: string, value: Value): Folder {
  const entry = mapIn(value, location);
  const at = `/${location}`.lastIndexOf(`/${FOLDER}`);
  const { name, version, identity } =
    at < 0 ? localPackage(location || ROOT) : installed(location.slice(at + FOLDER.length), entry);
  let dependencies: string[] = [];
  for (const key of DEPENDENCY_KEYS)
    if (entry[key]) dependencies = dependencies.concat(Object.keys(mapIn(entry[key], key)));
  const scope = at < 0 ? undefined : location.slice(0, at);
  const target = entry.link ? written(entry.resolved) : undefined;
  return { name, version, identity, location, scope, target, dependencies };
}

function installed(name: string, entry: ValueMap): Locked {
  let identity = name;
  for (const key in entry) {
    const value = entry[key];
    if (!NO_IDENTITY.has(key))
      identity += `\n${key} ${typeof value === 'string' ? value : JSON.stringify(value)}`;
  }
  return lockedPackage(name, written(entry.version), identity);
}

function graphOf(folders: readonly Folder[]): Omit<Lock, 'settings'> {
  // As in JSON, the last of two with one name counts.
  const byLocation = new Map<string, { folder: Folder; locked: Locked }>();
  for (const folder of folders)
    byLocation.set(folder.location, {
      folder,
      locked: lockedPackage(folder.name, folder.version, folder.identity),
    });

  const local = new Map<string, Locked>();
  const byName = new Map<string, { scope: string; locked: Locked }[]>();
  for (const { folder, locked } of byLocation.values()) {
    const { name, location, scope, target } = folder;
    const linked = target === undefined ? undefined : byLocation.get(target)?.locked;
    if (scope === undefined) local.set(location || ROOT, locked);
    else append(byName, name, { scope, locked: linked ?? locked });
  }
  for (const copies of byName.values())
    if (copies.length > 1) copies.sort((a, b) => b.scope.length - a.scope.length);

  const packages: Locked[] = [];
  for (const { folder, locked } of byLocation.values()) {
    const isInReach = ({ scope }: { scope: string }) =>
      scope === '' || `${folder.location}/`.startsWith(scope);
    for (const name of folder.dependencies) {
      const nearest = byName.get(name)?.find(isInReach);
      if (nearest) locked.dependencies.push(nearest.locked);
    }
    if (folder.target === undefined) packages.push(locked);
  }
  return { packages, local };
}
