import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startBuildkite } from '../support/buildkite/index.js';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { components, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

/** A repository with one commit for each list of paths. */
function historyOf(files, ...commits) {
  const repo = createRepo(files);
  for (const [index, paths] of commits.entries())
    repo.commit(Object.fromEntries(paths.map((path) => [path, `${index}\n`])));
  return repo;
}

async function replay({ dir }, args = [], env = {}) {
  const { code, stdout, stderr } = await monofo(['replay', '--json', ...args], { cwd: dir, env });
  expect(code).toBe(0);
  const json = JSON.parse(stdout);
  return { json, stderr, runs: Object.fromEntries(json.components.map(({ name, runs }) => [name, runs])) };
}

const SHOP = {
  ...components({
    lib: {},
    api: { affected_by: 'lib', steps: [step('api', { parallelism: 3 }), 'wait'] },
    web: {},
  }),
  '.buildkite/monofo.yml': { ignore: '*.md', run_all_on: '*.toml' },
};
const shop = () =>
  historyOf(
    SHOP,
    ['lib/a'],
    ['lib/a', 'Makefile'],
    ['web/a'],
    ['web/README.md'],
    ['api/a', 'ci/tools.toml'],
    [],
  );

test('counts the runs of each component', async () => {
  expect((await replay(shop())).json).toEqual({
    version: 1,
    commits: 6,
    full: 18,
    runs: 8,
    components: [
      { name: 'lib', runs: 3 },
      { name: 'api', runs: 3 },
      { name: 'web', runs: 2 },
    ],
    unownedFiles: ['Makefile'],
  });
});

test('many unowned files are shown by folder, unless --all asks for each', async () => {
  const scripts = Array.from({ length: 12 }, (_, index) => `scripts/${index}.sh`);
  const { dir } = historyOf(SHOP, scripts, ['scripts/3.sh', 'Makefile']);
  const shown = async (...args) => (await monofo(['replay', ...args], { cwd: dir })).stdout;
  expect(await shown()).toContain(
    '13 changed files that no component owns\n  2×  scripts/  such as scripts/3.sh\n  1×  Makefile\n',
  );
  expect(await shown('--all')).toContain('  1×  scripts/11.sh\n');
});

test('-n takes the newest commits', async () => {
  const { json, runs } = await replay(shop(), ['-n', '4']);
  expect([json.commits, runs]).toEqual([4, { lib: 1, api: 1, web: 2 }]);
});

test("uses today's components, even uncommitted, and touches neither the files nor the index", async () => {
  const repo = historyOf({ 'a/x': '' }, ['a/x'], ['b/x'], [':odd\n2020-01-01 name']);
  repo.write({ ...components({ a: {}, odd: { matches: ':odd*' } }), 'a/x': 'uncommitted', 'a/y': 'staged' });
  repo.git('add', 'a/y');
  const state = () => [
    readFileSync(join(repo.dir, '.git/index')),
    readFileSync(join(repo.dir, 'a/x')),
    repo.head(),
  ];
  const before = state();
  expect((await replay(repo)).runs).toEqual({ a: 1, odd: 1 });
  expect(state()).toEqual(before);
});

test('a merge is one commit with all that it brought in, and a move changes both ends', async () => {
  const repo = historyOf({ ...components({ a: {}, b: {}, c: {} }), 'c/moved': 'some text\n' });
  repo.git('checkout', '--quiet', '-b', 'topic');
  for (const path of ['a/1', 'a/2', 'b/1']) repo.commit({ [path]: '' });
  repo.git('checkout', '--quiet', 'main');
  repo.commit({ 'c/moved': null, 'b/moved': 'some text\n' });
  repo.git('merge', '--quiet', '--no-ff', '--no-edit', 'topic');
  // Settings by which git would print something else.
  for (const setting of [
    'log.diffMerges=off',
    'log.showSignature=true',
    'log.decorate=full',
    'color.ui=always',
  ])
    repo.git('config', ...setting.split('='));
  const { json, runs } = await replay(repo);
  expect([json.commits, runs]).toEqual([2, { a: 1, b: 2, c: 1 }]);
});

test('follows depends_on, matches: true and false, branches and policies', async () => {
  const files = components({
    a: { depends_on: 'tool' },
    tool: { matches: false },
    manual: { matches: false },
    always: { matches: true },
    deploy: { affected_by: 'a', branches: 'main' },
    e2e: {},
  });
  const rules = { '.buildkite/monofo.yml': { branches: [{ match: 'release/*', run: ['e2e'] }] } };
  const repo = historyOf({ ...files, ...rules }, ['a/x'], ['other']);
  const usual = { a: 1, tool: 1, manual: 0, always: 2 };
  expect(await replay(repo)).toMatchObject({ json: { full: 10 }, runs: { ...usual, deploy: 1, e2e: 0 } });
  expect(await replay(repo, ['--branch', 'release/1'])).toMatchObject({
    json: { full: 8 },
    runs: { ...usual, deploy: 0, e2e: 2 },
  });
});

test('a lock file is compared as each commit had it, and unowned files follow the rules', async () => {
  const lock = (a, b) => ({
    'package-lock.json': {
      lockfileVersion: 3,
      packages: {
        '': { workspaces: ['a', 'b'] },
        a: { name: 'a', dependencies: { x: '*' } },
        b: { name: 'b', dependencies: { y: '*' } },
        'node_modules/a': { resolved: 'a', link: true },
        'node_modules/b': { resolved: 'b', link: true },
        'node_modules/x': { version: a },
        'node_modules/y': { version: b },
      },
    },
  });
  const repo = createRepo({
    ...lock('1.0.0', '1.0.0'),
    'package.json': { workspaces: ['a', 'b'] },
    'a/package.json': { name: 'a', dependencies: { x: '*' } },
    'b/package.json': { name: 'b', dependencies: { y: '*' } },
    '.buildkite/monofo.yml': { version: 2 },
    '.buildkite/pipeline.js.yml': { monorepo: { for_each: 'workspaces' }, steps: [{ command: 'true' }] },
  });
  for (const change of [
    lock('2.0.0', '1.0.0'),
    lock('3.0.0', '1.0.0'),
    lock('3.0.0', '2.0.0'),
    { Makefile: '' },
  ])
    repo.commit(change);
  const { json, runs, stderr } = await replay(repo, ['--verbose']);
  expect([runs, json.unownedFiles]).toEqual([{ 'js-a': 3, 'js-b': 2 }, ['Makefile']]);
  expect(stderr.match(/^> git .*\b(log|cat-file)\b/gm)).toHaveLength(2);
  expect((await monofo(['replay'], { cwd: repo.dir })).stdout).toMatch(
    /1× {2}unowned files {2}such as Makefile/,
  );
});

test('works in a folder of the repository, with inputs outside it', async () => {
  const repo = createRepo({
    'sub/package.json': { workspaces: ['a', 'b'] },
    'sub/a/package.json': { name: 'a' },
    'sub/b/package.json': { name: 'b', dependencies: { lib: 'file:../../lib' } },
    'sub/pipeline.js.yml': { monorepo: { for_each: 'workspaces' }, steps: [{ command: 'true' }] },
  });
  for (const path of ['sub/a/x', 'a/x', 'lib/x']) repo.commit({ [path]: '' });
  expect(await replay(repo, ['-C', 'sub'])).toMatchObject({
    json: { commits: 3 },
    runs: { 'js-a': 1, 'js-b': 1 },
  });
});

test("a shallow clone's oldest commit is not taken for a change to everything", async () => {
  const { json, runs, stderr } = await replay(shop().clone({ depth: 2 }));
  expect([json.commits, runs]).toEqual([1, { lib: 0, api: 0, web: 0 }]);
  expect(stderr).toMatch(/shallow[^]*git fetch --depth=101/);
});

test('job times give minutes, in which parallel jobs add up', async () => {
  const bk = await startBuildkite();
  const job = (step_key, minutes) => ({
    step_key,
    started_at: new Date(0).toISOString(),
    finished_at: new Date(minutes * 60_000).toISOString(),
  });
  bk.addBuild({ jobs: [job('lib', 1), job('api', 2), job('api', 2), job('web', 10)] });
  const env = {
    BUILDKITE_REST_API_ENDPOINT: bk.api.endpoint,
    BUILDKITE_API_ACCESS_TOKEN: bk.api.token,
    BUILDKITE_ORGANIZATION_SLUG: 'acme',
    BUILDKITE_PIPELINE_SLUG: 'shop',
  };
  const repo = shop();
  expect((await replay(repo, [], env)).json.minutes).toEqual({ full: 90, runs: 35 });
  expect((await monofo(['replay'], { cwd: repo.dir, env })).stdout).toMatch(
    /Agent minutes .* 35 of 90 {2}61% saved/,
  );

  const refused = await replay(repo, [], { ...env, BUILDKITE_API_ACCESS_TOKEN: 'wrong' });
  expect([refused.json.minutes, refused.stderr]).toEqual([undefined, expect.stringContaining('401')]);
});

test.each([
  ['one commit', () => createRepo(SHOP), [], 1, 'It takes two commits or more'],
  ['no commit', () => createRepo(), [], 1, 'It takes two commits or more'],
  [
    'no repository',
    () => Object.assign(createRepo(), { dir: tempDir('plain') }),
    [],
    1,
    'There is no history',
  ],
  ['-n 0', shop, ['-n', '0'], 2, '-n needs a number of commits'],
  ['-n many', shop, ['-n', 'many'], 2, '-n needs a number of commits'],
])('%s is an error', async (_, makeRepo, args, code, message) => {
  const repo = makeRepo();
  repo.write(SHOP);
  expect(await monofo(['replay', ...args], { cwd: repo.dir })).toEqual({
    code,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
