import { append } from '../../model/graph/multimap.js';
import { decodeText } from '../../model/yaml/decode.js';
import { readYaml } from '../../model/yaml/read.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { packageJsonsIn, packageNameOf } from '../workspaces/package-json.js';
import { ROOT } from '../workspaces/workspace.js';
import { type Entry, EntryReader, fieldOf, type Layout } from './entries.js';
import {
  localPackage,
  type Lock,
  type Locked,
  lockedPackage,
  type LockReader,
  type Manifests,
  mapIn,
  nameIn,
  repeatedEntry,
  splitAtVersion,
  unknownVersion,
  Unreadable,
  written,
} from './lock.js';
import { YarnIndex } from './yarn-index.js';

const PEERS = 'peerDependencies';
const LAYOUT: Layout = {
  indent: 0,
  lists: ['dependencies', 'optionalDependencies', 'devDependencies', PEERS],
  remarks: [],
};
const SETTINGS = '__metadata';

type References = Entry['references'];

interface Listed {
  key: string;
  /** Each is `name@range`. */
  descriptors: string[];
  name: string;
  version: string;
  own: string;
  identity: string;
  /** Of a workspace. */
  dir: string | undefined;
  isPatch: boolean;
  needs: Needs;
}

/** What a package asks for. Each dependency is `name@range`, and each peer a name. */
interface Needs {
  dependencies: string[];
  peers: string[];
}

/** yarn.lock, of any version, has an entry for each `name@range` that something asks for. */
export function yarnLockReader(): LockReader {
  const reader = new EntryReader(LAYOUT, listedAs);
  return (text, manifests) => {
    const isClassic = !/^"?__metadata"?:/m.test(text);
    if (isClassic && !text.slice(0, 1000).includes('# yarn lockfile v1')) throw unknownVersion(undefined);
    const entries = isClassic ? reader.scan(text) : reader.read(text);
    if (!entries) throw new Unreadable('its syntax is broken');
    return lockOf(entries, isClassic, manifests);
  };
}

async function lockOf(entries: readonly Listed[], isClassic: boolean, manifests: Manifests): Promise<Lock> {
  if (new Set(entries.map(({ key }) => key)).size < entries.length) throw repeatedEntry();
  // Yarn 1 does not list the workspaces.
  const dirs = new Set([ROOT, ...(isClassic ? manifests.packages.map(({ dir }) => dir) : [])]);
  const own = await packageJsonsIn([...dirs], manifests, []);
  const index = new YarnIndex(overriddenNames(own.find(({ dir }) => dir === ROOT)?.fields.values ?? {}));

  const local = new Map<string, Locked>();
  const needsOf = new Map<Locked, Needs>();
  for (const { key, descriptors, name, version, identity, dir, isPatch, needs } of entries) {
    if (key === SETTINGS) continue;
    const locked = dir === undefined ? lockedPackage(name, version, identity) : localPackage(dir, name);
    if (dir !== undefined) local.set(dir, locked);
    index.add(locked, descriptors, isPatch);
    needsOf.set(locked, needs);
  }
  for (const manifest of isClassic ? own : []) {
    const locked = localPackage(manifest.dir, packageNameOf(manifest));
    local.set(manifest.dir, locked);
    index.addWorkspace(locked);
    needsOf.set(locked, needsIn(referencesIn(manifest.fields.values)));
  }

  const extensions = isClassic ? undefined : await readExtensions(manifests);
  const workspaces = new Set(local.values());
  needsOf.forEach((listed, locked) => {
    const { dependencies, peers } = extensions?.get(locked.name)?.reduce(joinNeeds, listed) ?? listed;
    locked.dependencies = index.resolve(dependencies);
    // Any other package gets its peers from one that depends on it.
    if (peers.length === 0 || !workspaces.has(locked)) return;
    const met = new Set(dependencies.map(nameIn));
    locked.dependencies.push(...peers.flatMap((peer) => (met.has(peer) ? [] : index.named(peer))));
  });
  const settings = entries.find(({ key }) => key === SETTINGS)?.own ?? 'Yarn 1';
  return { settings, packages: [...needsOf.keys()], local };
}

function listedAs(entry: Entry): Listed {
  const { key, own } = entry;
  const descriptors = key.includes(', ') ? key.split(', ') : [key];
  const name = nameIn(descriptors[0] ?? '');
  const source = splitAtVersion(fieldOf(entry, 'resolution'))[1];
  return {
    key,
    descriptors,
    name,
    version: fieldOf(entry, 'version'),
    own,
    identity: name + own,
    dir: source.startsWith('workspace:') ? source.slice('workspace:'.length) : undefined,
    isPatch: source.startsWith('patch:'),
    needs: needsIn(entry.references),
  };
}

function needsIn(references: References): Needs {
  return {
    dependencies: references
      .filter(({ list }) => list !== PEERS)
      .map(({ name, range }) => `${name}@${range}`),
    peers: references.filter(({ list }) => list === PEERS).map(({ name }) => name),
  };
}

function joinNeeds(one: Needs, other: Needs): Needs {
  return {
    dependencies: [...one.dependencies, ...other.dependencies],
    peers: [...one.peers, ...other.peers],
  };
}

function referencesIn(manifest: ValueMap): References {
  return LAYOUT.lists.flatMap((list) =>
    Object.entries(isMap(manifest[list]) ? manifest[list] : {}).map(([name, range]) => ({
      list,
      name,
      range: written(range),
    })),
  );
}

/** `resolutions` has keys such as `a`, `a@1` and `b/@scope/a`. */
function overriddenNames({ resolutions }: ValueMap): Set<string> {
  const keys = Object.keys(isMap(resolutions) ? resolutions : {});
  return new Set(keys.flatMap((key) => /(?:^|\/)((?:@[^/@]+\/)?[^/@]+)(?:@[^/]*)?$/.exec(key)?.[1] ?? []));
}

/** The dependencies that .yarnrc.yml adds to packages, which their entries do not show. */
async function readExtensions(manifests: Manifests): Promise<Map<string, Needs[]>> {
  const [raw] = await manifests.read(['.yarnrc.yml']);
  const settings = mapIn(raw && readYaml(decodeText(raw.bytes).text)[0]?.value, '.yarnrc.yml');
  const extensions = new Map<string, Needs[]>();
  for (const [key, value] of Object.entries(mapIn(settings.packageExtensions, '"packageExtensions"')))
    append(extensions, nameIn(key), needsIn(referencesIn(mapIn(value, key))));
  return extensions;
}
