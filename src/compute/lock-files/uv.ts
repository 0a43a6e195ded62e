import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { sameValue, type Value, type ValueMap } from '../../model/yaml/value.js';
import { parseToml } from '../workspaces/toml.js';
import { ROOT } from '../workspaces/workspace.js';
import {
  listIn,
  localPackage,
  type Lock,
  type Locked,
  lockedPackage,
  type LockReader,
  mapIn,
  repeatedEntry,
  unknownVersion,
  Unreadable,
  without,
  written,
} from './lock.js';
import { rereading } from './reread.js';

/** The edges, a copy of what the package's manifest asks for, and where its downloads are kept. */
const NO_IDENTITY = ['dependencies', 'optional-dependencies', 'dev-dependencies', 'metadata', 'downloads'];
/** Most of the file. They are compared as text, and so are taken out before it is parsed. */
const DOWNLOADS = /^(?:sdist = \{.*\}\n|wheels = \[\n(?: +\{.*\},\n){0,9999}\]\n){1,2}/gm;
/** What a root that is no package asks for. */
const OF_ROOT = ['requirements', 'dependency-groups'];

/** A package as the file lists it. */
interface Listed extends Variant {
  /** As they stand, to be compared with a dependency's. */
  lockedVersion: Value | undefined;
  source: Value | undefined;
  dir: string | undefined;
  /** What each of its extras adds. */
  extras: [key: string, extra: Variant][];
}

/** A package, or one of its extras. */
interface Variant extends Pick<Locked, 'name' | 'version' | 'identity'> {
  dependencies: ValueMap[];
}

interface Project {
  listed: Listed;
  locked: Locked;
  extras: Map<string, Locked>;
}

/** uv.lock has an entry for each version of a package, on whichever platform. */
export function uvLockReader(): LockReader {
  const readParts = rereading(readPart);
  return (text) => {
    const parts = readParts(text.split(/^(?=\[\[package\]\]\n)/m));
    const settings = parts.flatMap(({ others }) => others);
    const root = Object.fromEntries(settings);
    if (Object.keys(root).length < settings.length) throw repeatedEntry();
    if (root.version !== 1) throw unknownVersion(root.version);
    return lockOf(root, parts.flatMap(({ packages }) => packages).map(projectOf));
  };
}

/** The text from one `[[package]]` to the next. */
function readPart(text: string): { packages: Listed[]; others: [string, Value][] } {
  const downloads: string[] = [];
  const { package: packages, ...others } = parseToml(
    text.replace(DOWNLOADS, (lines) => `downloads = ${downloads.push(lines) - 1}\n`),
  );
  return {
    packages: listIn(packages, '"package"').map((value) => listedAs(mapIn(value, 'a package'), downloads)),
    others: Object.entries(others),
  };
}

function listedAs(entry: ValueMap, downloads: readonly string[]): Listed {
  const { editable, virtual, directory } = mapIn(entry.source, '"source"');
  const path = editable ?? virtual ?? directory;
  const dir = path === undefined ? undefined : posix.join(written(path), '.');
  const name = written(entry.name);
  const { version, identity } =
    dir === undefined
      ? {
          version: written(entry.version),
          identity: JSON.stringify(without(entry, NO_IDENTITY)) + (downloads[Number(entry.downloads)] ?? ''),
        }
      : localPackage(dir);
  const extras = Object.entries(mapIn(entry['optional-dependencies'], 'its extras')).map(
    ([key, list]): [string, Variant] => {
      const [whole, dependencies] = [`${name}[${key}]`, dependenciesIn(list)];
      return [
        key,
        { name: whole, version, identity: `${whole} ${version}${markersOf(dependencies)}`, dependencies },
      ];
    },
  );
  const dependencies = dependenciesIn(entry.dependencies);
  for (const group of Object.values(mapIn(entry['dev-dependencies'], 'its groups')))
    dependencies.push(...dependenciesIn(group));
  return {
    name,
    version,
    identity: identity + markersOf(dependencies),
    dependencies,
    lockedVersion: entry.version,
    source: entry.source,
    dir,
    extras,
  };
}

function dependenciesIn(list: Value | undefined): ValueMap[] {
  return listIn(list, 'a list of dependencies').map((value) => mapIn(value, 'a dependency'));
}

/** They decide on which platforms a dependency is installed. */
function markersOf(dependencies: readonly ValueMap[]): string {
  let markers = '';
  for (const { name, marker } of dependencies)
    if (marker) markers += `\n${written(name)}; ${written(marker)}`;
  return markers;
}

function projectOf(listed: Listed): Project {
  const lockedAs = ({ name, version, identity }: Variant) => lockedPackage(name, version, identity);
  return {
    listed,
    locked: lockedAs(listed),
    extras: new Map(listed.extras.map(([key, extra]) => [key, lockedAs(extra)])),
  };
}

function lockOf(root: ValueMap, projects: readonly Project[]): Lock {
  const byName = groupBy(projects, ({ locked }) => locked.name);
  const local = new Map<string, Locked>();
  const packages: Locked[] = [];
  for (const { listed, locked, extras } of projects) {
    locked.dependencies = resolve(listed, byName);
    packages.push(locked);
    for (const [key, variant] of listed.extras) {
      const extra = extras.get(key) as Locked;
      extra.dependencies = resolve(variant, byName);
      packages.push(extra);
      if (listed.dir !== undefined) locked.dependencies.push(extra);
    }
    if (listed.dir !== undefined) local.set(listed.dir, locked);
  }

  const manifest = mapIn(root.manifest, '"manifest"');
  const asked = [
    manifest.requirements ?? [],
    ...Object.values(mapIn(manifest['dependency-groups'], 'its groups')),
  ];
  const top = local.get(ROOT) ?? localPackage(ROOT);
  for (const requirement of asked.flat()) {
    for (const { locked, extras } of byName.get(written(mapIn(requirement, 'a requirement').name)) ?? [])
      top.dependencies.push(locked, ...extras.values());
  }
  const settings = [without(root, ['manifest']), without(manifest, ['members', ...OF_ROOT])];
  return { settings, packages, local: local.set(ROOT, top) };
}

function resolve({ dependencies }: Variant, byName: ReadonlyMap<string, Project[]>): Locked[] {
  const found: Locked[] = [];
  for (const { name, version, source, extra } of dependencies) {
    const count = found.length;
    for (const { listed, locked, extras } of byName.get(written(name)) ?? []) {
      if (version !== undefined && !sameValue(version, listed.lockedVersion)) continue;
      if (source !== undefined && !sameValue(source, listed.source)) continue;
      found.push(locked);
      if (extra !== undefined)
        found.push(...listIn(extra, '"extra"').flatMap((key) => extras.get(written(key)) ?? []));
    }
    if (found.length === count) throw new Unreadable(`it has no entry for ${written(name)}`);
  }
  return found;
}
