import { posix } from 'node:path';
import { type Declaration, linkPackages, pathFrom, readDeclarations } from './manifests.js';
import { listedFolders, memberGlob, missingMembers } from './member-globs.js';
import { readToml, type Table } from './toml.js';
import { fileIn, ROOT, type WorkspaceKind } from './workspace.js';

const MANIFEST = 'pyproject.toml';
/** The name that starts a requirement, and the path in `name @ file:///${PROJECT_ROOT}/path` or `name @ ./path`. */
const REQUIREMENT =
  /^\s*([\w.-]+)\s*(?:\[[^\]]*\]\s*)?(?:@\s*(?:file:\/*\$\{PROJECT_ROOT\}\/|(?:file:)?(?=\.))([^\s;#]+))?/;

export const uv: WorkspaceKind = {
  name: 'uv',
  manifest: MANIFEST,
  rootFiles: [MANIFEST, 'uv.lock', 'uv.toml', '.python-version', '.python-versions'],
  lockFiles: { 'uv.lock': async () => (await import('../lock-files/uv.js')).uvLockReader() },
  includesRoot: true,
  innermostOwns: true,
  hint: 'List them as "members" under [tool.uv.workspace] in pyproject.toml.',
  nameIn: (raw) => nameOf(readToml(raw, [])),

  async read(snapshot, problems) {
    const [raw] = await snapshot.read([MANIFEST]);
    if (!raw) return { packages: [], rootDependencies: [] };
    const root = readToml(raw, problems);
    const workspace = settingsOf(root).table('workspace');
    const excluded = workspace.texts('exclude').map(({ text }) => memberGlob(text));
    const listed = listedFolders(workspace.texts('members'), MANIFEST, snapshot);
    const members = new Set([
      ROOT,
      ...[...listed.keys()].filter((dir) => !excluded.some(({ matches }) => matches(dir))),
    ]);

    const projects = await readDeclarations(snapshot, MANIFEST, [...members], (file, dir) => {
      const manifest = dir === ROOT ? root : readToml(file, problems);
      const isMember = members.has(dir) && settingsOf(manifest).get('managed') !== false;
      if (isMember && dir !== ROOT && nameOf(manifest) === undefined && manifest.keys().length > 0)
        manifest.refuse(
          'project',
          'a table with a "name"',
          'Add it, or exclude this folder from the workspace.',
        );
      return declare(dir, manifest, isMember, root);
    });
    const wanted = new Map([...listed].filter(([dir]) => members.has(dir)));
    problems.push(...missingMembers(wanted, projects, MANIFEST));
    return { packages: linkPackages(projects), rootDependencies: [] };
  },
};

/** Python takes `My_Lib` and `my-lib` for one name. */
function normalised(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

function nameOf(manifest: Table): string | undefined {
  const name = manifest.table('project').text('name');
  return name && normalised(name);
}

function settingsOf(manifest: Table): Table {
  return manifest.table('tool').table('uv');
}

function declare(dir: string, manifest: Table, isMember: boolean, root: Table): Declaration | undefined {
  const name = nameOf(manifest);
  if (name === undefined && dir === ROOT) return undefined;
  const own = sourcesIn(manifest, dir);
  // A member has the root's sources, but for the names that it gives one of its own.
  const sources = isMember ? new Map([...sourcesIn(root, ROOT), ...own]) : own;
  const requirements = requirementsOf(manifest).map((text) => REQUIREMENT.exec(text) ?? []);
  // Where a build backend works the dependencies out, any source may be one.
  const isDynamic = manifest
    .table('project')
    .texts('dynamic')
    .some(({ text }) => text.endsWith('dependencies'));
  const names = [
    ...requirements.map(([, one = '']) => normalised(one)),
    ...(isDynamic ? sources.keys() : []),
  ];
  return {
    dir,
    name: name ?? posix.basename(dir),
    isMember,
    files: [fileIn(dir, MANIFEST)],
    paths: [
      ...names.flatMap((one) => sources.get(one) ?? []),
      ...requirements.flatMap(([, , path]) => (path === undefined ? [] : pathFrom(dir, path))),
    ],
    names,
  };
}

function requirementsOf(manifest: Table): string[] {
  const project = manifest.table('project');
  const [extras, groups] = [project.table('optional-dependencies'), manifest.table('dependency-groups')];
  const written = [
    ...project.texts('dependencies'),
    ...extras.keys().flatMap((extra) => extras.texts(extra)),
    ...settingsOf(manifest).texts('dev-dependencies'),
    ...manifest.table('build-system').texts('requires'),
  ];
  // A group may also include another, which is read in its turn.
  const grouped = groups.keys().flatMap((group) => groups.get(group));
  return [...written.map(({ text }) => text), ...grouped.filter((item) => typeof item === 'string')];
}

/** For each name in [tool.uv.sources], the paths that it may come from. */
function sourcesIn(manifest: Table, dir: string): Map<string, string[]> {
  const sources = settingsOf(manifest).table('sources');
  return new Map(
    sources.keys().map((name) => {
      const paths = sources.tables(name).flatMap((source) => source.text('path') ?? []);
      return [normalised(name), paths.flatMap((path) => pathFrom(dir, path))];
    }),
  );
}
