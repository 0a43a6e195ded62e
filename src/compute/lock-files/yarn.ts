import { append } from '../../model/graph/multimap.js';
import { decodeText } from '../../model/yaml/decode.js';
import { readYaml } from '../../model/yaml/read.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { packageJsonsIn, packageNameOf } from '../workspaces/package-json.js';
import { ROOT } from '../workspaces/workspace.js';
import { readLargeYaml } from './large-yaml.js';
import {
  localPackage,
  type Lock,
  type Locked,
  type Manifests,
  mapIn,
  splitAtVersion,
  without,
  written,
} from './lock.js';
import { readYarnClassic } from './yarn-classic.js';

const DEPENDENCY_KEYS = ['dependencies', 'optionalDependencies', 'devDependencies'];

/** An entry of the file, or a workspace's manifest, and its place in the graph. */
type Entry = [locked: Locked, fields: ValueMap];

/** yarn.lock, of any version, has an entry for each `name@range` that something asks for. */
export async function readYarnLock(text: string, manifests: Manifests): Promise<Lock> {
  const isClassic = !/^"?__metadata"?:/m.test(text);
  const { __metadata: settings, ...listed } = isClassic ? readYarnClassic(text) : readLargeYaml(text, 0);
  // Yarn 1 does not list the workspaces.
  const dirs = new Set([ROOT, ...(isClassic ? manifests.packages.map(({ dir }) => dir) : [])]);
  const own = await packageJsonsIn([...dirs], manifests, []);
  const index = new Index(overriddenNames(own.find(({ dir }) => dir === ROOT)?.fields.values ?? {}));

  const local = new Map<string, Locked>();
  const entries = Object.entries(listed).map(([key, value]): Entry => {
    const fields = mapIn(value, key);
    const descriptors = key.split(/, */);
    const [name] = splitAtVersion(descriptors[0] ?? '');
    const dir = /^@?[^@]+@workspace:(.*)/.exec(written(fields.resolution))?.[1];
    const locked = dir === undefined ? fromRegistry(name, fields) : localPackage(dir, name);
    if (dir !== undefined) local.set(dir, locked);
    index.add(locked, descriptors, written(fields.resolution).includes('@patch:'));
    return [locked, fields];
  });
  for (const manifest of isClassic ? own : []) {
    const locked = localPackage(manifest.dir, packageNameOf(manifest));
    local.set(manifest.dir, locked);
    index.addWorkspace(locked);
    entries.push([locked, manifest.fields.values]);
  }

  const extensions = isClassic ? new Map<string, ValueMap[]>() : await readExtensions(manifests);
  for (const [locked, fields] of entries) {
    const lists = [fields, ...(extensions.get(locked.name) ?? [])].flatMap((one) =>
      DEPENDENCY_KEYS.map((key) => one[key]).filter(isMap),
    );
    for (const list of lists)
      for (const name in list) locked.dependencies.push(...index.resolve(name, written(list[name])));
    // Any other package gets its peers from one that depends on it.
    const peers = local.has(locked.version) && isMap(fields.peerDependencies) ? fields.peerDependencies : {};
    for (const name in peers)
      if (!lists.some((list) => name in list)) locked.dependencies.push(...index.named(name));
  }
  return { settings: settings ?? 'Yarn 1', packages: entries.map(([locked]) => locked), local };
}

function fromRegistry(name: string, fields: ValueMap): Locked {
  const identity = name + JSON.stringify(without(fields, DEPENDENCY_KEYS));
  return { name, version: written(fields.version), identity, dependencies: [] };
}

/** `resolutions` has keys such as `a`, `a@1` and `b/@scope/a`. */
function overriddenNames({ resolutions }: ValueMap): Set<string> {
  const keys = Object.keys(isMap(resolutions) ? resolutions : {});
  return new Set(keys.flatMap((key) => /(?:^|\/)((?:@[^/@]+\/)?[^/@]+)(?:@[^/]*)?$/.exec(key)?.[1] ?? []));
}

/** The dependencies that .yarnrc.yml adds to packages, which their entries do not show. */
async function readExtensions(manifests: Manifests): Promise<Map<string, ValueMap[]>> {
  const [raw] = await manifests.read(['.yarnrc.yml']);
  const settings = mapIn(raw && readYaml(decodeText(raw.bytes).text)[0]?.value, '.yarnrc.yml');
  const extensions = new Map<string, ValueMap[]>();
  for (const [key, value] of Object.entries(mapIn(settings.packageExtensions, '"packageExtensions"')))
    append(extensions, splitAtVersion(key)[0], mapIn(value, key));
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
    for (const name of new Set(descriptors.map((one) => splitAtVersion(one)[0])))
      append(this.byName, name, locked);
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
