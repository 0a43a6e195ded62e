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
  mapIn,
  unknownVersion,
  Unreadable,
  without,
  written,
} from './lock.js';

/** The edges, a copy of what the package's manifest asks for, and where its downloads are kept. */
const NO_IDENTITY = ['dependencies', 'optional-dependencies', 'dev-dependencies', 'metadata', 'downloads'];
/** Most of the file. They are compared as text, and so are taken out before it is parsed. */
const DOWNLOADS = /^(?:sdist = \{.*\}\n|wheels = \[\n(?: +\{.*\},\n){0,9999}\]\n){1,2}/gm;
/** What a root that is no package asks for. */
const OF_ROOT = ['requirements', 'dependency-groups'];

interface Project {
  entry: ValueMap;
  locked: Locked;
  dir: string | undefined;
  /** What each of its extras adds. */
  extras: Map<string, Locked>;
}

/** uv.lock has an entry for each version of a package, on whichever platform. */
export function readUvLock(text: string): Lock {
  const downloads: string[] = [];
  const root = parseToml(text.replace(DOWNLOADS, (lines) => `downloads = ${downloads.push(lines) - 1}\n`));
  if (root.version !== 1) throw unknownVersion(root.version);
  const projects = listIn(root.package, '"package"').map((value) =>
    projectOf(mapIn(value, 'a package'), downloads),
  );
  const byName = groupBy(projects, ({ locked }) => locked.name);
  const link = (locked: Locked, list: Value | undefined) => {
    for (const value of listIn(list, 'a list of dependencies')) {
      const { name, version, source, extra, marker } = mapIn(value, 'a dependency');
      const found = (byName.get(written(name)) ?? []).filter(
        ({ entry }) =>
          sameValue(version ?? entry.version, entry.version) &&
          sameValue(source ?? entry.source, entry.source),
      );
      if (found.length === 0) throw new Unreadable(`it has no entry for ${written(name)}`);
      const wanted = listIn(extra, '"extra"').map(written);
      for (const one of found)
        locked.dependencies.push(one.locked, ...wanted.flatMap((key) => one.extras.get(key) ?? []));
      // It decides on which platforms the dependency is installed.
      if (marker) locked.identity += `\n${written(name)}; ${written(marker)}`;
    }
  };

  const local = new Map<string, Locked>();
  for (const { entry, locked, dir, extras } of projects) {
    link(locked, entry.dependencies);
    for (const [key, extra] of extras) link(extra, mapIn(entry['optional-dependencies'], 'its extras')[key]);
    for (const group of Object.values(mapIn(entry['dev-dependencies'], 'its groups'))) link(locked, group);
    if (dir === undefined) continue;
    locked.dependencies.push(...extras.values());
    local.set(dir, locked);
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
  return {
    settings: [without(root, ['package', 'manifest']), without(manifest, ['members', ...OF_ROOT])],
    packages: projects.flatMap(({ locked, extras }) => [locked, ...extras.values()]),
    local: local.set(ROOT, top),
  };
}

function projectOf(entry: ValueMap, downloads: readonly string[]): Project {
  const [name, version] = [written(entry.name), written(entry.version)];
  const { editable, virtual, directory } = mapIn(entry.source, '"source"');
  const path = editable ?? virtual ?? directory;
  const dir = path === undefined ? undefined : posix.join(written(path), '.');
  const locked =
    dir === undefined
      ? {
          name,
          version,
          identity: JSON.stringify(without(entry, NO_IDENTITY)) + (downloads[Number(entry.downloads)] ?? ''),
          dependencies: [],
        }
      : localPackage(dir, name);
  const extras = Object.keys(mapIn(entry['optional-dependencies'], 'its extras')).map(
    (key): [string, Locked] => {
      const whole = `${name}[${key}]`;
      return [
        key,
        { name: whole, version: locked.version, identity: `${whole} ${locked.version}`, dependencies: [] },
      ];
    },
  );
  return { entry, locked, dir, extras: new Map(extras) };
}
