import { posix } from 'node:path';
import type { Problem } from '../../model/problems/problem.js';
import { type Declaration, isWithin, linkPackages, pathFrom, readDeclarations } from './manifests.js';
import { listedFolders, missingMembers } from './member-globs.js';
import { readToml, type Table } from './toml.js';
import { fileIn, ROOT, type Snapshot, type WorkspaceKind } from './workspace.js';

const MANIFEST = 'Cargo.toml';
const DEPENDENCY_TABLES = ['dependencies', 'build-dependencies', 'build_dependencies'];
const DEV_TABLES = ['dev-dependencies', 'dev_dependencies'];
const TARGETS = ['lib', 'bin', 'example', 'test', 'bench'];

/** A manifest, and its folder. */
interface Located {
  dir: string;
  manifest: Table;
}

/** A crate, and where it is unless a registry or git supplies it. */
interface Dependency {
  name: string;
  paths: string[];
}

export const cargo: WorkspaceKind = {
  name: 'cargo',
  manifest: MANIFEST,
  rootFiles: [
    MANIFEST,
    'Cargo.lock',
    'rust-toolchain',
    'rust-toolchain.toml',
    '.cargo/config',
    '.cargo/config.toml',
  ],
  lockFiles: { 'Cargo.lock': async () => (await import('../lock-files/cargo.js')).cargoLockReader() },
  includesRoot: true,
  innermostOwns: true,
  hint: 'List them as "members" under [workspace] in Cargo.toml.',
  nameIn: (raw) => readToml(raw, []).table('package').text('name'),

  async read(snapshot, problems) {
    const [raw] = await snapshot.read([MANIFEST]);
    if (!raw) return { packages: [], rootDependencies: [] };
    const root = { dir: ROOT, manifest: readToml(raw, problems) };
    const { listed, admits } = membersOf(root.manifest, snapshot);
    const patches = patchesIn(root.manifest);
    const patched = patches.flatMap(({ paths }) => paths);

    const starts = [ROOT, ...listed.keys(), ...patched];
    const crates = await readDeclarations(snapshot, MANIFEST, starts, async (file, dir) => {
      const known = problems.length;
      const crate = dir === ROOT ? root : { dir, manifest: readToml(file, problems) };
      if (listed.has(dir) && dir !== ROOT && !crate.manifest.get('package') && problems.length === known)
        crate.manifest.refuse(
          'package',
          'a table with a "name"',
          'Add it, or exclude this folder from the workspace.',
        );
      const mayBeMember = dir === ROOT || (admits(dir) && !crate.manifest.get('workspace'));
      const owner = mayBeMember ? root : await workspaceAround(crate, snapshot, problems);
      return declare(crate, owner, mayBeMember, patches);
    });
    problems.push(...missingMembers(listed, crates, MANIFEST));

    // What a member depends on by path is a member too. What only [patch] names is not.
    const byDir = new Map(crates.map((crate) => [crate.dir, crate]));
    const members = new Set([ROOT, ...listed.keys()]);
    for (const dir of members) for (const path of byDir.get(dir)?.ownPaths ?? []) members.add(path);
    const packages = linkPackages(
      crates.map(({ ownPaths, ...crate }) => ({
        ...crate,
        isMember: crate.isMember && members.has(crate.dir),
      })),
    );
    // A patch also reaches whoever uses the crate through one from a registry, which no manifest shows.
    return { packages, rootDependencies: patched.filter((dir) => byDir.has(dir)) };
  },
};

function membersOf(root: Table, snapshot: Snapshot) {
  const workspace = root.table('workspace');
  const members = workspace.texts('members');
  const [named, excluded] = [members, workspace.texts('exclude')].map((list) =>
    list.flatMap(({ text }) => pathFrom(ROOT, text)),
  );
  const isBelow = (dir: string, folders: string[] = []) => folders.some((folder) => isWithin(dir, folder));
  const admits = (dir: string) =>
    root.get('workspace') !== undefined &&
    (isBelow(dir, named) || (isWithin(dir, ROOT) && !isBelow(dir, excluded)));
  return {
    admits,
    listed: new Map([...listedFolders(members, MANIFEST, snapshot)].filter(([dir]) => admits(dir))),
  };
}

function patchesIn(root: Table): Dependency[] {
  const patch = root.table('patch');
  return [...patch.keys().map((registry) => patch.table(registry)), root.table('replace')]
    .flatMap((table) => table.keys().map((key) => dependencyIn(table, key, ROOT)))
    .map(({ name, paths }) => ({ name: name.replace(/[:@].*/, ''), paths }));
}

/** The workspace that a crate outside ours inherits from. */
async function workspaceAround(crate: Located, snapshot: Snapshot, problems: Problem[]): Promise<Located> {
  if (crate.manifest.get('workspace')) return crate;
  const above: string[] = [];
  for (let dir = crate.dir; !['.', '..'].includes(posix.basename(dir));)
    above.push((dir = posix.dirname(dir)));
  const found = (await snapshot.read(above.map((dir) => fileIn(dir, MANIFEST))))
    .filter(({ bytes }) => bytes.includes('workspace'))
    .map((raw) => ({
      dir: posix.dirname(raw.file),
      manifest: readToml(raw, raw.file === MANIFEST ? [] : problems),
    }));
  return found.find(({ manifest }) => manifest.get('workspace')) ?? crate;
}

function declare(
  { dir, manifest }: Located,
  owner: Located,
  isMember: boolean,
  patches: readonly Dependency[],
): (Declaration & { ownPaths: string[] }) | undefined {
  if (!manifest.get('package')) return undefined;
  const crate = manifest.table('package');
  if (!crate.get('name')) manifest.refuse('package', 'a table with a "name"', 'Add name = "…" below it.');

  const platforms = manifest.table('target');
  const inherited = owner.manifest.table('workspace').table('dependencies');
  const dependencies = [manifest, ...platforms.keys().map((key) => platforms.table(key))]
    .flatMap((parent) =>
      [...DEPENDENCY_TABLES, ...(isMember ? DEV_TABLES : [])].map((key) => parent.table(key)),
    )
    .flatMap((table) =>
      table.keys().map((key) => {
        if (!table.tables(key)[0]?.get('workspace')) return dependencyIn(table, key, dir);
        if (!inherited.get(key))
          table.refuse(key, 'in [workspace.dependencies]', "Add it to the workspace's Cargo.toml.");
        return dependencyIn(inherited, key, owner.dir);
      }),
    );
  const ownPaths = dependencies.flatMap(({ paths }) => paths);
  const patched = patches.filter((patch) => dependencies.some(({ name }) => name === patch.name));

  // A source file outside the crate's folder may have modules beside it.
  const sources = [
    crate.get('build'),
    ...TARGETS.flatMap((key) => manifest.tables(key)).map((one) => one.get('path')),
  ]
    .flatMap((path) => (typeof path === 'string' ? pathFrom(dir, path) : []))
    .filter((path) => !isWithin(path, dir))
    .map((path) => (isWithin(dir, posix.dirname(path)) ? path : posix.dirname(path)));
  return {
    dir,
    name: crate.text('name') ?? '',
    isMember,
    files: [...new Set([dir, owner.dir])].map((folder) => fileIn(folder, MANIFEST)),
    paths: [...ownPaths, ...patched.flatMap(({ paths }) => paths), ...sources],
    // A crate from a registry is never the member of the same name.
    names: [],
    ownPaths,
  };
}

function dependencyIn(table: Table, key: string, dir: string): Dependency {
  if (typeof table.get(key) === 'string') return { name: key, paths: [] };
  const details = table.table(key);
  const path = details.text('path');
  return { name: details.text('package') ?? key, paths: path === undefined ? [] : pathFrom(dir, path) };
}
