import { groupBy } from '../../model/graph/multimap.js';
import type { Value } from '../../model/yaml/value.js';
import { parseToml } from '../workspaces/toml.js';
import {
  listIn,
  localPackage,
  type Lock,
  type Locked,
  type LockReader,
  type Manifests,
  mapIn,
  unknownVersion,
  Unreadable,
  without,
  written,
} from './lock.js';
import { rereading } from './reread.js';

/** An entry as Cargo writes it. These are most of the file, and only the rest is parsed as TOML. */
const USUAL_ENTRY =
  /^\[\[package\]\]\nname = "([\w-]+)"\nversion = "([^"\\\n]+)"(?:\nsource = "([^"\\\n]+)")?(?:\nchecksum = "(\w+)")?(?:\ndependencies = \[\n((?: "[^"\\\n]+",\n){0,9999})\])?\n*$/;

interface Listed {
  name: string;
  version: string;
  /** Empty for a crate of the repository's own. */
  source: string;
  identity: string;
  /** Each is as much of `name version (source)` as tells a crate from the others. */
  references: string[];
}

type Crate = Locked & { listed: Listed };

export function cargoLockReader(): LockReader {
  const readUsual = rereading(usualEntry);
  return (text, manifests) => {
    const texts = text.split(/\n(?=\[\[package\]\])/);
    const usual = readUsual(texts);
    const root = parseToml(texts.filter((_, index) => !usual[index]).join('\n'));
    // Versions 1 and 2 state none.
    if (Number(root.version ?? 2) > 4) throw unknownVersion(root.version);
    const crates = [
      ...usual.filter((one) => one !== undefined),
      ...listIn(root.package, '"package"').map(otherEntry),
    ].map((listed): Crate => {
      const { name, version, identity } = listed;
      return { name, version, identity, dependencies: [], digest: undefined, listed };
    });
    const byName = groupBy(crates, ({ name }) => name);
    for (const { listed, dependencies } of crates) {
      for (const reference of listed.references)
        for (const crate of byName.get(reference) ?? cratesFor(reference, byName)) dependencies.push(crate);
    }
    return { settings: without(root, ['package']), packages: crates, local: localCrates(crates, manifests) };
  };
}

function usualEntry(text: string): Listed | undefined {
  const match = USUAL_ENTRY.exec(text);
  if (!match) return undefined;
  const { 1: name = '', 2: version = '', 3: source = '', 4: checksum = '', 5: list } = match;
  return listedAs(name, version, source, checksum, list ? list.slice(2, -3).split('",\n "') : []);
}

function otherEntry(value: Value): Listed {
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
  return listedAs(written(name), written(version), written(source), written(checksum) + rest, references);
}

function listedAs(
  name: string,
  version: string,
  source: string,
  checksum: string,
  references: string[],
): Listed {
  return { name, version, source, references, identity: `${name} ${version} ${source} ${checksum}` };
}

/** By their folders. They are known by name alone from here on. */
function localCrates(crates: readonly Crate[], { packages }: Manifests): Lock['local'] {
  const dirs = groupBy(packages, ({ name }) => name);
  const ours = crates.filter(({ listed }) => listed.source === '');
  const namesakes = groupBy(ours, ({ name }) => name);
  const local = new Map<string, Locked>();
  for (const crate of ours) {
    // Of namesakes we cannot tell which is where, so the whole file counts for them.
    const [own, namesake] = dirs.get(crate.name) ?? [];
    const isOnly = !namesake && namesakes.get(crate.name)?.length === 1;
    local.set(own && isOnly ? own.dir : crate.identity, crate);
    crate.identity = localPackage(crate.name).identity;
  }
  return local;
}

function cratesFor(reference: string, byName: ReadonlyMap<string, Crate[]>): Crate[] {
  const withoutCommit = (text: string) => text.replace(/#[^)]*/, '');
  const [name = '', version, source] = withoutCommit(reference).split(' ');
  const found = (byName.get(name) ?? []).filter(
    (crate) =>
      crate.version === version &&
      (source === undefined || source === `(${withoutCommit(crate.listed.source)})`),
  );
  if (found.length === 0) throw new Unreadable(`it has no entry for ${name}`);
  return found;
}
