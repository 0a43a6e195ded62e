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

/** An entry as Cargo writes it. These are most of the file, and are taken out before the rest is parsed. */
const USUAL_ENTRY =
  /^\[\[package\]\]\nname = "([\w-]+)"\nversion = "([^"\\\n]+)"\n(?:source = "([^"\\\n]+)"\n)?(?:checksum = "(\w+)"\n)?(?:dependencies = \[\n((?: "[^"\\\n]+",\n){0,9999})\]\n)?\n*(?=\[\[package\]\]|(?![^]))/gm;

interface Crate extends Locked {
  source: string;
  /** Each is as much of `name version (source)` as tells a crate from the others. */
  references: string[];
}

export function readCargoLock(text: string, manifests: Manifests): Lock {
  const crates: Crate[] = [];
  const add = (name: string, version: string, source = '', checksum = '', references: string[] = []) =>
    crates.push({
      name,
      version,
      source,
      references,
      identity: `${name} ${version} ${source} ${checksum}`,
      dependencies: [],
    });
  const root = parseToml(
    text.replace(
      USUAL_ENTRY,
      (_, name: string, version: string, source?: string, checksum?: string, list?: string) => {
        add(name, version, source, checksum, list ? list.slice(2, -3).split('",\n "') : []);
        return '';
      },
    ),
  );
  // Versions 1 and 2 state none.
  if (Number(root.version ?? 2) > 4) throw unknownVersion(root.version);
  for (const value of listIn(root.package, '"package"')) {
    const {
      name,
      version,
      source,
      checksum,
      dependencies,
      replace = [],
      ...unknown
    } = mapIn(value, 'a package');
    const references = [...listIn(dependencies, '"dependencies"'), replace].flat().map(written);
    const rest = Object.keys(unknown).length > 0 ? JSON.stringify(unknown) : '';
    add(written(name), written(version), written(source), written(checksum) + rest, references);
  }

  const byName = groupBy(crates, ({ name }) => name);
  for (const { references, dependencies } of crates) {
    for (const reference of references)
      dependencies.push(...(byName.get(reference) ?? cratesFor(reference, byName)));
  }
  const dirs = groupBy(manifests.packages, ({ name }) => name);
  const local = new Map<string, Locked>();
  for (const crate of crates.filter(({ source }) => source === '')) {
    // Of namesakes we cannot tell which is where, so the whole file counts for them.
    const [own, namesake] = dirs.get(crate.name) ?? [];
    const isOnly = !namesake && byName.get(crate.name)?.filter(({ source }) => source === '').length === 1;
    local.set(own && isOnly ? own.dir : crate.identity, crate);
    crate.identity = localPackage(crate.name).identity;
  }
  return { settings: without(root, ['package']), packages: crates, local };
}

function cratesFor(reference: string, byName: ReadonlyMap<string, Crate[]>): Crate[] {
  const withoutCommit = (text: string) => text.replace(/#[^)]*/, '');
  const [name = '', version, source] = withoutCommit(reference).split(' ');
  const found = (byName.get(name) ?? []).filter(
    (crate) =>
      crate.version === version && (source === undefined || source === `(${withoutCommit(crate.source)})`),
  );
  if (found.length === 0) throw new Unreadable(`it has no entry for ${name}`);
  return found;
}
