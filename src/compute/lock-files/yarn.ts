import { append } from '../../model/graph/multimap.js';
import { decodeText } from '../../model/yaml/decode.js';
import { readYaml } from '../../model/yaml/read.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { packageJsonsIn, packageNameOf } from '../workspaces/package-json.js';
import { ROOT } from '../workspaces/workspace.js';
import { type Entry, fieldOf, type Layout, readEntries, scanEntries } from './entries.js';
import {
  localPackage,
  type Lock,
  type Locked,
  type Manifests,
  mapIn,
  splitAtVersion,
  unknownVersion,
  Unreadable,
  written,
} from './lock.js';

const PEERS = 'peerDependencies';
const LAYOUT: Layout = {
  indent: 0,
  lists: ['dependencies', 'optionalDependencies', 'devDependencies', PEERS],
  remarks: [],
};
const SETTINGS = '__metadata';

type References = Entry['references'];

/** yarn.lock, of any version, has an entry for each `name@range` that something asks for. */
export async function readYarnLock(text: string, manifests: Manifests): Promise<Lock> {
  const isClassic = !/^"?__metadata"?:/m.test(text);
  if (isClassic && !text.slice(0, 1000).includes('# yarn lockfile v1')) throw unknownVersion(undefined);
  const entries = isClassic ? scanEntries(text, LAYOUT) : readEntries(text, LAYOUT);
  if (!entries) throw new Unreadable('its syntax is broken');
  // Yarn 1 does not list the workspaces.
  const dirs = new Set([ROOT, ...(isClassic ? manifests.packages.map(({ dir }) => dir) : [])]);
  const own = await packageJsonsIn([...dirs], manifests, []);
  const index = new Index(overriddenNames(own.find(({ dir }) => dir === ROOT)?.fields.values ?? {}));

  const local = new Map<string, Locked>();
  const packages: [Locked, References][] = [];
  for (const entry of entries) {
    if (entry.key === SETTINGS) continue;
    const descriptors = entry.key.split(', ');
    const [name] = splitAtVersion(descriptors[0] ?? '');
    const [, source] = splitAtVersion(fieldOf(entry, 'resolution'));
    const dir = source.startsWith('workspace:') ? source.slice('workspace:'.length) : undefined;
    const locked =
      dir === undefined
        ? { name, version: fieldOf(entry, 'version'), identity: name + entry.own, dependencies: [] }
        : localPackage(dir, name);
    if (dir !== undefined) local.set(dir, locked);
    index.add(locked, descriptors, source.startsWith('patch:'));
    packages.push([locked, entry.references]);
  }
  for (const manifest of isClassic ? own : []) {
    const locked = localPackage(manifest.dir, packageNameOf(manifest));
    local.set(manifest.dir, locked);
    index.addWorkspace(locked);
    packages.push([locked, referencesIn(manifest.fields.values)]);
  }

  const extensions = isClassic ? undefined : await readExtensions(manifests);
  const workspaces = new Set(local.values());
  for (const [locked, listed] of packages) {
    const references = listed.concat(...(extensions?.get(locked.name) ?? []));
    const isMet = (peer: string) => references.some(({ list, name }) => list !== PEERS && name === peer);
    for (const { list, name, range } of references) {
      if (list !== PEERS) locked.dependencies.push(...index.resolve(name, range));
      // Any other package gets its peers from one that depends on it.
      else if (workspaces.has(locked) && !isMet(name)) locked.dependencies.push(...index.named(name));
    }
  }
  const settings = entries.find(({ key }) => key === SETTINGS)?.own ?? 'Yarn 1';
  return { settings, packages: packages.map(([locked]) => locked), local };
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
async function readExtensions(manifests: Manifests): Promise<Map<string, References[]>> {
  const [raw] = await manifests.read(['.yarnrc.yml']);
  const settings = mapIn(raw && readYaml(decodeText(raw.bytes).text)[0]?.value, '.yarnrc.yml');
  const extensions = new Map<string, References[]>();
  for (const [key, value] of Object.entries(mapIn(settings.packageExtensions, '"packageExtensions"')))
    append(extensions, splitAtVersion(key)[0], referencesIn(mapIn(value, key)));
  return extensions;
}

/** Finds what a dependency resolves to. Where the file does not say, that is every entry of its name. */
class Index {
  private readonly byDescriptor = new Map<string, Locked>();
  private readonly byName = new Map<string, Locked[]>();
  private readonly patches = new Map<string, Locked[]>();
  private readonly workspaces = new Map<string, Locked>();

  constructor(private readonly overridden: ReadonlySet<string>) {}

  add(locked: Locked, descriptors: readonly string[], isPatch: boolean): void {
    for (const descriptor of descriptors) this.byDescriptor.set(descriptor, locked);
    for (const [name] of descriptors.map(splitAtVersion))
      if (this.byName.get(name)?.at(-1) !== locked) append(this.byName, name, locked);
    if (isPatch) append(this.patches, locked.name, locked);
  }

  addWorkspace(locked: Locked): void {
    this.workspaces.set(locked.name, locked);
  }

  named(name: string): Locked[] {
    return this.byName.get(name) ?? [];
  }

  resolve(name: string, range: string): Locked[] {
    const exact = this.byDescriptor.get(`${name}@${range}`) ?? this.byDescriptor.get(`${name}@npm:${range}`);
    if (!exact || this.overridden.has(name)) {
      const workspace = this.workspaces.get(name);
      return workspace ? [workspace, ...this.named(name)] : this.named(name);
    }
    // Yarn patches some packages unasked, and a patch is made from the plain package.
    const isPatched = this.patches.get(name)?.some(({ version }) => version === exact.version);
    return isPatched ? this.named(name).filter(({ version }) => version === exact.version) : [exact];
  }
}
