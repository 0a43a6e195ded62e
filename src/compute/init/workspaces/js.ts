import { clusters } from '../../../model/graph/walk.js';
import { isMap, textOf } from '../../../model/yaml/value.js';
import { type PackageJson, packageJsonsIn } from '../../workspaces/package-json.js';
import { type Package, ROOT } from '../../workspaces/workspace.js';
import { componentFile, type NewFile } from '../proposal.js';
import { type Manager, managerOf } from './js-managers.js';
import {
  type Command,
  commandLines,
  escapedShellWord,
  folderOf,
  type Found,
  indented,
  listLines,
  stepLines,
  templateFile,
} from './template.js';

/** The scripts that check a package, in the order in which they run. */
const CHECKS = ['lint', 'typecheck', 'type-check', 'check-types', 'test'];
/** What `npm init` writes as the test, which only fails. */
const NO_TEST = 'no test specified';
const RUNS_WORKSPACES =
  /\s(-r|--recursive|--filter|-F|-ws?|--workspaces?|workspaces?)(\s|=|$)|\b(turbo|nx|lerna)\s/;
const FIXTURE_FOLDERS = ['__tests__', '__fixtures__', 'fixtures', 'playground', 'playgrounds'];

type ScriptOf = (dir: string, name: string) => string | undefined;

/** A template that runs the workspaces' scripts, and a component for those that only the root has. */
export async function jsFiles({ snapshot, members: withRoot }: Found): Promise<NewFile[]> {
  const all = withRoot.filter(({ dir }) => dir !== ROOT);
  if (all.length === 0) return [];
  const read = await packageJsonsIn([ROOT, ...all.map(({ dir }) => dir)], snapshot, []);
  const manifests = new Map(read.map((manifest) => [manifest.dir, manifest]));
  const scriptOf: ScriptOf = (dir, name) => writtenScript(manifests.get(dir), name);
  const has = (dir: string, name: string) => scriptOf(dir, name)?.includes(NO_TEST) === false;
  const manager = managerOf(manifests.get(ROOT), snapshot.files);

  const ofRoot = CHECKS.filter(
    (name) =>
      has(ROOT, name) &&
      !scriptOf(ROOT, name)
        ?.split('&&')
        .every((part) => RUNS_WORKSPACES.test(part)),
  );
  const fixtures = ofRoot.includes('test') ? fixtureFolders(all, (dir) => has(dir, 'test')) : [];
  const members = all.filter(({ dir }) => !fixtures.some((folder) => isIn(dir, folder)));
  const scripts = ['build', ...CHECKS].filter((name) => members.some(({ dir }) => has(dir, name)));
  const libraries = buildLibraries(members, all, manager, (dir) => has(dir, 'build'));
  const commandFor = (name: string): Command => {
    const run = (name === 'build' && manager.buildWithDependencies) || manager.runIfPresent(name);
    const hasStub = members.some(({ dir }) => scriptOf(dir, name)?.includes(NO_TEST));
    return hasStub ? `grep -q '${NO_TEST}' package.json || ${run}` : run;
  };
  const commands = [
    manager.install,
    ...(manager.buildWithDependencies ? [] : libraries),
    `cd ${folderOf(members)}`,
    ...(scripts.length > 0 ? scripts : ['test']).map(commandFor),
  ];
  const patterns = fixtures.map((folder) => `**/${folder}{,/**}`);
  const template = templateFile({
    ...{ kind: 'js', noun: 'workspace', tool: manager.name, emoji: 'nodejs', members, namesFolder: true },
    except: { why: "These have no tests of their own. They serve the root's.", patterns },
    // Without scripts, the components still tell the root's when to run.
    commands: scripts.length === 0 && ofRoot.length > 0 ? [] : commands,
  });
  if (ofRoot.length === 0) return [template];
  const build = has(ROOT, 'build') ? [`${manager.name} run build`] : libraries;
  return [template, rootFile(ofRoot, [manager.install, ...build], manager, fixtures)];
}

function writtenScript(manifest: PackageJson | undefined, name: string): string | undefined {
  const scripts = manifest?.fields.get('scripts');
  return (isMap(scripts) && textOf(scripts[name])) || undefined;
}

/** The usual names of folders whose workspaces are only material for tests, where they are so here. */
function fixtureFolders(members: readonly Package[], hasTests: (dir: string) => boolean): string[] {
  const folders: string[] = [];
  let rest = members;
  for (const folder of FIXTURE_FOLDERS) {
    const inside = rest.filter(({ dir }) => isIn(dir, folder));
    if (inside.length < 2 || inside.length === rest.length || inside.some(({ dir }) => hasTests(dir)))
      continue;
    folders.push(folder);
    rest = rest.filter((member) => !inside.includes(member));
  }
  return folders;
}

function isIn(dir: string, folder: string): boolean {
  return dir.split('/').includes(folder);
}

/** Builds every workspace that another imports, each after its own dependencies. */
function buildLibraries(
  members: readonly Package[],
  all: readonly Package[],
  { name }: Manager,
  hasBuild: (dir: string) => boolean,
): Command[] {
  const dependencies = new Map(all.map((one) => [one.dir, one.dependencies]));
  const imported = members.flatMap((one) => one.dependencies);
  const dirs = clusters(imported, (dir) => dependencies.get(dir) ?? []).flat();
  return dirs
    .filter((dir) => dir !== ROOT && hasBuild(dir))
    .map((dir) => `(cd ${escapedShellWord(dir)} && ${name} run build)`)
    .map((run, index) =>
      index > 0 ? run : { comment: 'The workspaces that others import, in order. Add new ones here.', run },
    );
}

function rootFile(
  scripts: readonly string[],
  preparation: Command[],
  { name }: Manager,
  fixtures: readonly string[],
): NewFile {
  const steps = scripts.flatMap((script) =>
    stepLines([
      `label: ':nodejs: ${script}'`,
      `key: root-${script}`,
      'depends_on: [] # It need not wait for the workspaces.',
      ...commandLines([...preparation, `${name} run ${script}`]),
    ]),
  );
  const lines = [
    "# The scripts of the root's package.json, which may look at any workspace.",
    'monorepo:',
    "  affected_by: 'js-*'",
    ...(fixtures.length > 0 ? indented(listLines('matches', fixtures), 2) : []),
    '',
    'steps:',
    ...steps,
  ];
  return {
    file: componentFile('root'),
    text: `${lines.join('\n')}\n`,
    summary: `the root's ${scripts.join(', ')}`,
  };
}
