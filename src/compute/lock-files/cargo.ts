import { groupBy } from '../../model/graph/multimap.js';
import { parseToml } from '../workspaces/toml.js';
import {
  listIn,
  localPackage,
  type Lock,
  type Locked,
  type Manifests,
  mapIn,
  unknownVersion,
  Unreadable,
  without,
  written,
} from './lock.js';

/** Cargo.lock names a dependency by as much of `name version (source)` as tells it from the others. */
export function readCargoLock(text: string, manifests: Manifests): Lock {
  const root = parseToml(text);
  // Versions 1 and 2 state none.
  if (Number(root.version ?? 2) > 4) throw unknownVersion(root.version);
  const dirs = groupBy(manifests.packages, ({ name }) => name);
  const local = new Map<string, Locked>();
  const crates = listIn(root.package, '"package"').map((value) => {
    const entry = mapIn(value, 'a package');
    const [name, version, source] = [written(entry.name), written(entry.version), written(entry.source)];
    const identity = JSON.stringify(without(entry, ['dependencies']));
    const locked = source === '' ? localPackage(name) : { name, version, identity, dependencies: [] };
    // Of namesakes we cannot tell which is where, so the whole file counts for them.
    const [own, namesake] = dirs.get(name) ?? [];
    if (source === '') local.set(own && !namesake ? own.dir : `${name} ${version}`, locked);
    return { entry, locked, name, version, source: `(${source.replace(/#.*/, '')})` };
  });

  const byName = groupBy(crates, ({ name }) => name);
  for (const { entry, locked } of crates) {
    for (const reference of [...listIn(entry.dependencies, '"dependencies"'), entry.replace ?? []].flat()) {
      const [name = '', version, source] = written(reference)
        .replace(/#[^)]*/, '')
        .split(' ');
      const found = (byName.get(name) ?? []).filter(
        (crate) => (version ?? crate.version) === crate.version && (source ?? crate.source) === crate.source,
      );
      if (found.length === 0) throw new Unreadable(`it has no entry for ${written(reference)}`);
      locked.dependencies.push(...found.map((crate) => crate.locked));
    }
  }
  return { settings: without(root, ['package']), packages: crates.map(({ locked }) => locked), local };
}
