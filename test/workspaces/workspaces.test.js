import { monofo } from '../support/cli.js';
import { errorsIn, generateIn, runningIn } from '../support/generate.js';
import { createRepo } from '../support/repo.js';

const TEMPLATE = '.buildkite/pipeline.test.yml';
const template = (name = '{{each.name}}', key = name) => ({
  monorepo: { for_each: 'workspaces', name, pure: true },
  steps: [{ key: `${key}-test`, command: 'cd {{each.dir}}' }],
});
const pack = (name, ...needs) => ({
  name,
  dependencies: Object.fromEntries([...needs, 'left-pad'].map((need) => [need, '*'])),
});

/** lib → mid → app, and lone. */
const workspace = (files) =>
  createRepo({
    [TEMPLATE]: template(),
    'package.json': { name: 'root', workspaces: ['p/*', 'apps/*'] },
    'p/lib/package.json': pack('lib'),
    'p/mid/package.json': pack('mid', 'lib'),
    'p/app/package.json': pack('app', 'mid'),
    'p/lone/package.json': pack('lone'),
    ...files,
  });
const after = (repo, ...changedFiles) => runningIn(repo, { changedFiles });
const afterCommit = (repo, files) => {
  const base = repo.head();
  repo.commit(files);
  return runningIn(repo, { base });
};

test('in 60 packages, a change runs exactly the package and all that depend on it', async () => {
  const numbers = Array.from({ length: 60 }, (_, index) => index + 1);
  const divisors = (number) => numbers.filter((one) => one < number && number % one === 0).slice(-1);
  const repo = workspace(
    Object.fromEntries(
      numbers.map((n) => [`p/n${n}/package.json`, pack(`n${n}`, ...divisors(n).map((one) => `n${one}`))]),
    ),
  );
  const running = await after(repo, 'p/n7/index.js');
  expect(Object.keys(running)).toEqual(['n7', 'n14', 'n21', 'n28', 'n35', 'n42', 'n49', 'n56']);
});

test('the root manifest and lock files change every workspace, even if ignored', async () => {
  const repo = workspace({ '.buildkite/monofo.yml': { ignore: ['*.json', '*.lock'] } });
  for (const file of ['package.json', 'package-lock.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock']) {
    expect(Object.values(await after(repo, file))).toEqual(['changed', 'changed', 'changed', 'changed']);
  }
  expect(await after(repo, 'tools/yarn.lock', 'README.md')).toEqual({});
});

describe('a package that comes or goes', () => {
  const orphans = { mid: 'removed-dependency', app: 'affected' };

  test('runs when it is new, committed or not', async () => {
    const repo = workspace();
    repo.write({ 'p/new/package.json': pack('new', 'lib') });
    expect(await runningIn(repo)).toEqual({ new: 'changed' });
    expect(await afterCommit(repo, {})).toEqual({ new: 'changed' });
  });

  test('leaves no link when it is deleted, and its dependants run', async () => {
    const repo = workspace();
    repo.write({ 'p/lib': null });
    expect(await runningIn(repo)).toEqual(orphans);
    expect(await after(repo, 'p/lib/package.json')).toEqual(orphans);
    expect(await afterCommit(repo, {})).toEqual(orphans);
    expect((await generateIn(repo)).graph.parents('mid')).toEqual([]);
  });

  test('runs all that could have used it, when its name cannot be learnt', async () => {
    const repo = workspace();
    repo.commit({ 'p/lib': null });
    expect(Object.keys(await after(repo, 'p/lib/package.json'))).toEqual(['lone', 'mid', 'app']);
  });

  test('runs those that knew it by its old name', async () => {
    const renamed = { 'p/lib/package.json': pack('core') };
    expect(await afterCommit(workspace(), renamed)).toEqual({ lib: 'changed', ...orphans });
  });

  test('runs those that linked to its folder', async () => {
    const repo = workspace({ 'p/mid/package.json': { name: 'mid', dependencies: { x: 'link:../lib' } } });
    expect(await afterCommit(repo, { 'p/lib': null })).toEqual({ mid: 'changed', app: 'affected' });
  });
});

test('a circle changes together, is ordered among the others, and shares its hash inputs', async () => {
  const repo = workspace({
    'p/lib/package.json': { ...pack('lib', 'lone'), devDependencies: { mid: '*' } },
    'p/mid/index.js': '1',
  });
  expect(await after(repo, 'p/mid/index.js')).toEqual({ mid: 'changed', lib: 'affected', app: 'affected' });
  expect(Object.keys(await after(repo, 'p/lone/index.js')).sort()).toEqual(['app', 'lib', 'lone', 'mid']);
  expect(await after(repo, 'p/app/index.js')).toEqual({ app: 'changed' });

  const hashes = () =>
    Promise.all(
      ['lib', 'lone'].map(async (name) => (await monofo(['hash', name], { cwd: repo.dir })).stdout),
    );
  const [lib, lone] = await hashes();
  repo.commit({ 'p/mid/index.js': '2' });
  expect(lone).toMatch(/^[0-9a-f]{64}\n$/);
  expect(await hashes()).toEqual([expect.not.stringContaining(lib), lone]);
});

test('a dependency on a vendored folder, or on the root package, counts', async () => {
  const repo = workspace({
    'p/app/package.json': { name: 'app', dependencies: { x: 'file:../../vendor/x' } },
    'p/lone/package.json': pack('lone', 'root'),
  });
  expect(await after(repo, 'vendor/x/index.js')).toEqual({ app: 'changed', lone: 'changed' });
  expect(await after(repo, 'src/index.js')).toEqual({ lone: 'changed' });
});

test('two folders with one name get a cure, and the cure works', async () => {
  const repo = workspace({ 'apps/lib/package.json': pack('@acme/lib', 'mid') });
  expect(await errorsIn(repo)).toEqual([
    `${TEMPLATE}:3:9 The name "lib" is already taken by apps/lib (for p/lib) | ` +
      'Tell them apart with name: "{{each.id}}", and likewise in step keys.',
  ]);
  repo.commit({ [TEMPLATE]: template('{{each.dir}}') });
  const { pipeline } = await generateIn(repo, { changedFiles: ['p/lib/x'] });
  expect(pipeline.steps.map(({ key }) => key)).toEqual([
    'p-lib-test',
    'p-mid-test',
    'apps-lib-test',
    'p-app-test',
  ]);

  repo.commit({ '.buildkite/monofo.yml': { targeting: true } }, '[ci:apps/lib/test]');
  expect(await runningIn(repo, { base: 'HEAD^' })).toEqual({ 'apps/lib': 'selected' });
});

describe('finding workspaces', () => {
  const namesIn = async (repo) => (await generateIn(repo)).plan.components.map(({ name }) => name).sort();
  const nested = {
    'p/lone/package.json': { name: 'lone', workspaces: ['parts/*'] },
    'p/lone/parts/inner/package.json': pack('inner'),
  };

  test('pnpm reads its own file alone', async () => {
    const repo = workspace({ 'pnpm-workspace.yaml': "packages:\n  - p/*\n  - '!p/l*'\ncatalog: {}\n" });
    expect(await namesIn(repo)).toEqual(['app', 'mid']);
  });

  test('only Yarn 2 and later nests them', async () => {
    expect(await namesIn(workspace({ ...nested, 'yarn.lock': '' }))).not.toContain('inner');
    expect(await namesIn(workspace({ ...nested, '.yarnrc.yml': '' }))).toContain('inner');
  });

  test('in a submodule', async () => {
    const repo = workspace();
    repo.git('submodule', 'add', '--quiet', createRepo({ 'shop/package.json': pack('shop') }).url, 'apps');
    repo.commit({ 'p/lone/package.json': pack('lone', 'shop') });
    expect(await after(repo, 'apps')).toEqual({ shop: 'changed', lone: 'affected' });
  });

  test('outside a sparse checkout', async () => {
    const repo = workspace();
    repo.git('sparse-checkout', 'set', '.buildkite');
    expect(await after(repo, 'p/mid/x')).toEqual({ mid: 'changed', app: 'affected' });
  });

  test.each([
    [{ 'package.json': {} }, `${TEMPLATE}:2:13 There are no workspaces`],
    [{ 'package.json': '{\n  "workspaces": ["p/*",]\n}\n' }, 'package.json:2:24 Broken JSON'],
    [{ 'package.json': { workspaces: ['../p/*'] } }, 'package.json:3:5 Cannot use the pattern "../p/*"'],
    [{ 'p/lib/package.json': '{\n  "name": "lib",\n}\n' }, 'p/lib/package.json:3:1 Broken JSON'],
    [{ 'p/lib/package.json': '[]' }, 'p/lib/package.json:1:1 A package.json must hold an object'],
    [
      { 'p/lib/package.json': { dependencies: ['mid'] } },
      'p/lib/package.json:2:3 "dependencies" must be an object',
    ],
    [{ 'pnpm-workspace.yaml': 'packages:\n  - p/*\n  - !p/lib\n' }, 'pnpm-workspace.yaml:3:'],
    [
      { 'pnpm-workspace.yaml': { packages: ['p/*'] }, 'p/y/package.yaml': '' },
      'Cannot read p/y/package.yaml',
    ],
  ])('%j is refused', async (files, error) => {
    expect(await errorsIn(workspace(files))).toEqual([expect.stringContaining(error)]);
  });
});
