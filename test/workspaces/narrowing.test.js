// The two keys of `for_each` that make JS packages run less.
import { errorsIn, generateIn } from '../support/generate.js';
import { createRepo } from '../support/repo.js';
import { afterCommit, forEach } from '../support/workspaces.js';

const workspace = (options, files, root) =>
  createRepo({
    ...forEach({ workspaces: 'js', ...options }),
    'package.json': { workspaces: ['p/*', 'p/*/examples/*'], ...root },
    ...files,
  });
const after = async (repo, files) => (await afterCommit(repo, files)).names;

describe('innermost', () => {
  const NESTED = {
    'p/lib/package.json': { name: 'lib' },
    'p/lib/examples/demo/package.json': { name: 'demo' },
    'p/app/package.json': { name: 'app', dependencies: { lib: '*' } },
  };

  test('gives a file to the inner workspace alone, and only where it is written', async () => {
    const change = { 'p/lib/examples/demo/x': '' };
    expect(await after(workspace({}, NESTED), change)).toEqual(['app', 'demo', 'lib']);
    const repo = workspace({ innermost: true }, NESTED);
    expect(await after(repo, change)).toEqual(['demo']);
    expect(await after(repo, { 'p/lib/examples/x': '' })).toEqual(['app', 'lib']);
  });

  test('changes the outer workspace when a folder leaves it or comes back', async () => {
    const repo = workspace({ innermost: true }, { ...NESTED, 'p/lib/examples/old/x': '' });
    const manifest = 'p/lib/examples/old/package.json';
    expect(await after(repo, { [manifest]: { name: 'old' } })).toEqual(['app', 'lib', 'old']);
    expect(await after(repo, { [manifest]: null })).toEqual(['app', 'lib']);
  });

  test('leaves the files of an inner workspace under except unowned', async () => {
    const repo = workspace({ innermost: true, except: 'p/*/examples/*' }, NESTED);
    const { names, plan } = await afterCommit(repo, { 'p/lib/examples/demo/x': '' });
    expect([names, plan.unownedFiles]).toEqual([[], ['p/lib/examples/demo/x']]);
  });

  test('holds for its own template alone', async () => {
    const repo = workspace({ innermost: true }, NESTED);
    const monorepo = { for_each: 'workspaces', name: 'wide-{{each.id}}' };
    repo.commit({ '.buildkite/pipeline.wide.yml': { monorepo, steps: [{ command: 'true' }] } });
    expect(await after(repo, { 'p/lib/examples/demo/x': '' })).toEqual([
      'demo',
      'wide-app',
      'wide-demo',
      'wide-lib',
    ]);
  });
});

describe('version_ranges', () => {
  const pair = (version, app) => ({
    'p/lib/package.json': { name: 'lib', version },
    'p/app/package.json': { name: 'app', ...app },
  });
  const OLD = pair('2.0.0', { dependencies: { lib: '^1.0.0' } });
  const isLinked = async (repo) => {
    const { plan } = await generateIn(repo, { changedFiles: ['p/lib/x'] });
    return plan.components.find(({ name }) => name === 'app').run;
  };

  test('is off unless it is written', async () => {
    expect(await isLinked(workspace({}, OLD))).toBe(true);
  });

  test.each([
    ['2.0.0', '^1.0.0', false],
    ['0.220.0', '^0.219.0', false],
    ['2.0.0', '1 || 3', false],
    ['2.0.0', '^2.0.0', true],
    ['2.0.0', '', true],
    ['2.1.0-beta.1', '*', true],
    ['2.1.0-beta.1', '^2.0.0', true],
    ['2.0.0', 'latest', true],
    ['2.0.0', 'workspace:^1.0.0', true],
    ['2.0.0', 'catalog:', true],
    ['next', '^1.0.0', true],
    [undefined, '^1.0.0', true],
  ])('version %s and range "%s" give a link: %s', async (version, range, expected) => {
    const repo = workspace({ version_ranges: true }, pair(version, { dependencies: { lib: range } }));
    expect(await isLinked(repo)).toBe(expected);
  });

  test.each([
    ['a peer', pair('2.0.0', { peerDependencies: { lib: '^1.0.0' } }), {}],
    ['an override', OLD, { overrides: { app: { lib: '2' } } }],
    ['a resolution', OLD, { resolutions: { '**/lib': '2' } }],
    ["pnpm's override", OLD, { pnpm: { overrides: { lib: 'workspace:*' } } }],
    [
      "pnpm's settings",
      { ...OLD, 'pnpm-workspace.yaml': { packages: ['p/*'], overrides: { lib: '2' } } },
      {},
    ],
  ])('%s keeps the link', async (_, files, root) => {
    expect(await isLinked(workspace({ version_ranges: true }, files, root))).toBe(true);
  });

  test('a version that leaves the range, or enters it, changes the dependant', async () => {
    const repo = workspace({ version_ranges: true }, pair('1.0.0', { dependencies: { lib: '^1.0.0' } }));
    expect(await after(repo, OLD)).toEqual(['app', 'lib']);
    expect(await after(repo, { 'p/lib/x': '' })).toEqual(['lib']);
    expect(await after(repo, { 'p/lib/package.json': { name: 'lib', version: '1.1.0' } })).toEqual([
      'app',
      'lib',
    ]);
  });

  test('is refused for other kinds', async () => {
    const repo = createRepo({
      ...forEach({ workspaces: 'go', version_ranges: true }),
      'a/go.mod': 'module a\n',
    });
    expect(await errorsIn(repo)).toEqual([expect.stringContaining('"version_ranges" is only for js')]);
  });
});
