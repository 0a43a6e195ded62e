import { errorsIn, generateIn, runningIn } from '../support/generate.js';
import { createRepo } from '../support/repo.js';
import { afterCommit, forEach, membersIn } from '../support/workspaces.js';
import { CARGO, GO, UV } from './examples.js';

const repoOf = (kind, files, options, section) =>
  createRepo({ ...forEach({ workspaces: kind, ...options }, {}, section), ...files });
const after = async (repo, ...changedFiles) =>
  Object.keys(await runningIn(repo, { changedFiles }))
    .sort()
    .join(' ');

describe('Cargo', () => {
  const ALL = 'cli core gen lone root testkit unix';
  const repo = repoOf('cargo', CARGO);

  test('members are listed, globbed or reached by a path, unless they are excluded', async () => {
    expect(await membersIn(repo, 'cargo')).toEqual({
      '.': ['top', 'crates/cli'],
      'crates/cli': ['cli', 'crates/cli/unix', 'crates/core'],
      'crates/cli/unix': ['unix'],
      'crates/core': ['core-lib', 'crates/testkit'],
      'crates/lone': ['lone'],
      'crates/testkit': ['testkit', 'crates/core'],
      'tools/gen': ['gen', 'third/vendored'],
    });
  });

  test.each([
    ['crates/testkit/src/lib.rs', 'cli core root testkit'],
    ['crates/cli/unix/src/lib.rs', 'cli root unix'],
    ['crates/lone/src/lib.rs', 'lone'],
    ['src/lib.rs', 'root'],
    ['third/inner/src/lib.rs', 'gen root'],
    ...['Cargo.toml', 'Cargo.lock', 'rust-toolchain.toml', '.cargo/config.toml'].map((file) => [file, ALL]),
  ])('%s changes %s', async (file, expected) => {
    expect(await after(repo, file)).toBe(expected);
  });

  test('a package under except has no component, and passes its changes on', async () => {
    const own = repoOf('cargo', CARGO, { except: ['crates/cli', 'tools/**'] });
    expect(await after(own, 'Cargo.lock')).toBe('core lone root testkit unix');
    expect((await afterCommit(own, { 'crates/cli/src/lib.rs': '//' })).names).toEqual(['root']);
    expect((await afterCommit(own, { 'crates/cli/unix/src/lib.rs': '//' })).names).toEqual(['root', 'unix']);
  });

  test('without a component for the root, its files are unowned', async () => {
    const { plan } = await generateIn(repoOf('cargo', CARGO, { root: false }), {
      changedFiles: ['src/lib.rs'],
    });
    expect(plan.unownedFiles).toEqual(['src/lib.rs']);
  });

  test('only a pattern from {{each.dir}} leaves inner packages out', async () => {
    const own = repoOf('cargo', CARGO, {}, { matches: ['{{each.dir}}/**/*.rs', 'crates/lone/shared.rs'] });
    expect(await after(own, 'crates/lone/src/lib.rs')).toBe('lone');
    expect(await after(own, 'crates/lone/shared.rs')).toBe(ALL);
  });

  test('a patch counts for every crate, and a source outside the folder for its own', async () => {
    const own = repoOf(
      'cargo',
      {
        ...CARGO,
        'Cargo.toml': `${CARGO['./Cargo.toml']}\n[patch.crates-io]\nold = { path = "crates/old" }\n`,
        'crates/lone/Cargo.toml': '[package]\nname = "lone"\n[lib]\npath = "../../shared/lib.rs"\n',
      },
      { root: false },
    );
    expect(await after(own, 'crates/old/src/lib.rs')).toBe('cli core gen lone testkit unix');
    expect(await after(own, 'shared/module.rs')).toBe('lone');
  });
});

describe('Go', () => {
  const repo = repoOf('go', GO);
  const withoutWork = () =>
    repoOf('go', Object.fromEntries(Object.entries(GO).filter(([file]) => file !== 'go.work')));

  test('the modules are those of go.work, else every go.mod that is no test data', async () => {
    expect(await membersIn(repo, 'go')).toEqual({
      '.': ['example.test/top', 'trace'],
      lone: ['example.test/lone'],
      sdk: ['example.test/sdk', 'trace'],
      'sdk/metric': ['example.test/sdk/metric', 'third/fork'],
      trace: ['example.test/trace', '.'],
    });
    expect(await after(withoutWork(), '.go-version')).toBe('fork lone metric root sdk trace unused');
  });

  test.each([
    ['x.go', 'root sdk trace'],
    ['sdk/x.go', 'sdk'],
    ['sdk/metric/x.go', 'metric'],
    ['lone/testdata/broken/x.go', 'lone'],
    ['go.work.sum', 'lone metric root sdk trace'],
    // Of the others, only metric requires something whose version this could raise.
    ['lone/go.mod', 'lone metric'],
  ])('%s changes %s', async (file, expected) => {
    expect(await after(repo, file)).toBe(expected);
  });

  test('a module changes when a folder of it becomes a module, or one that it requires goes', async () => {
    const own = withoutWork();
    own.commit({
      'lone/part/x.go': '',
      'unused/go.mod': 'module u\nrequire example.test/sdk/metric v1.0.0\n',
    });
    expect((await afterCommit(own, { 'lone/part/go.mod': 'module example.test/lone/part\n' })).why).toEqual({
      lone: 'lone/part is new',
      part: 'lone/part/go.mod changed',
    });
    expect((await afterCommit(own, { 'lone/fresh/go.mod': 'module fresh\n' })).names).toEqual(['fresh']);
    const base = own.head();
    own.commit({ 'sdk/metric': null });
    expect(await runningIn(own, { base })).toEqual({ sdk: 'changed', unused: 'removed-dependency' });
  });
});

describe('uv', () => {
  const repo = repoOf('uv', UV);

  test('dependencies, extras and groups count, however a name is spelt', async () => {
    expect(await membersIn(repo, 'uv')).toEqual({
      '.': ['top', 'packages/api'],
      'packages/api': ['api', 'packages/core'],
      'packages/core': ['my-core'],
      'packages/extra': ['extra', 'packages/api'],
      'packages/group': ['group', 'third/vendored'],
      'packages/lone': ['lone'],
    });
  });

  test.each([
    ['packages/core/x.py', 'api core extra root'],
    ['third/vendored/x.py', 'group root'],
    ['.python-version', 'api core extra group lone root'],
  ])('%s changes %s', async (file, expected) => {
    expect(await after(repo, file)).toBe(expected);
  });
});

test.each([
  ['cargo', { 'Cargo.toml': '[workspace]\nmembers = ["a"\nexclude = []\n' }, 'Cargo.toml:3:1 Broken TOML'],
  [
    'cargo',
    { 'Cargo.toml': '# members\n[workspace]\nmembers = "a"\n' },
    'Cargo.toml:3:1 "members" must be a list',
  ],
  [
    'cargo',
    { 'Cargo.toml': '[workspace]\nmembers = ["gone"]\n' },
    'Cargo.toml:2:13 There is no package in gone/Cargo.toml',
  ],
  [
    'cargo',
    { 'Cargo.toml': '[package]\nname = "a"\n[dependencies]\nb.workspace = true\n' },
    'Cargo.toml:4:1 "b" must be in [workspace.dependencies]',
  ],
  [
    'cargo',
    { 'Cargo.toml': '[workspace]\nmembers = ["*"]\n', 'a/Cargo.toml': '' },
    'a/Cargo.toml:1:1 "package" must be',
  ],
  ['cargo', {}, 'There are no workspaces | List them as "members"'],
  [
    'go',
    { 'go.mod': 'module a\n\nrequire (\n\tb v1.0.0\n' },
    'go.mod:3:1 This "require" block is never closed',
  ],
  ['go', { 'go.mod': 'module a\nreplace b ../b\n' }, 'go.mod:2:1 Cannot read this line'],
  ['go', { 'go.mod': 'go 1.21\n' }, 'go.mod:1:1 This go.mod names no module'],
  ['go', { 'go.work': 'use ./gone\n' }, 'go.work:1:1 There is no package in gone/go.mod'],
  [
    'uv',
    { 'pyproject.toml': '[project]\nname = "a"\ndependencies = [1]\n' },
    'pyproject.toml:3:1 "dependencies" must be a list',
  ],
  ['maven', {}, 'There is no kind of workspace "maven" | Choose from: js, cargo, go, uv.'],
])('%s with %j is refused', async (kind, files, error) => {
  expect(await errorsIn(repoOf(kind, files))).toEqual([expect.stringContaining(error)]);
});

test.each([
  [
    'cargo',
    'Cargo.toml',
    '[package]\nname = "a"\n[dependencies]\nlib.path = "../lib"\n',
    '[package]\nname = "lib"\n[dependencies]\nbase.path = "../base"\n',
  ],
  ['go', 'go.mod', 'module a\nreplace lib => ../lib\n', 'module lib\nreplace base => ../base\n'],
  [
    'uv',
    'pyproject.toml',
    '[project]\nname = "a"\ndependencies = ["lib"]\n[tool.uv.sources]\nlib.path = "../lib"\n',
    '[project]\nname = "lib"\ndependencies = ["base @ file:///${PROJECT_ROOT}/../base"]\n',
  ],
])('for %s, paths count that lead out of the folder that we run in', async (kind, manifest, own, lib) => {
  const inside = Object.entries({ ...forEach({ workspaces: kind }), [manifest]: own });
  const repo = createRepo({
    ...Object.fromEntries(inside.map(([file, content]) => [`app/${file}`, content])),
    [`lib/${manifest}`]: lib,
  });
  for (const [file, expected] of [
    ['base/x', { root: 'changed' }],
    ['other/x', {}],
  ]) {
    const base = repo.head();
    repo.commit({ [file]: '' });
    expect(await runningIn({ dir: `${repo.dir}/app` }, { base })).toEqual(expected);
  }
});
