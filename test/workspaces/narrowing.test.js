// The two keys of `for_each` that make JS packages run less.
import { monofo } from '../support/cli.js';
import { errorsIn } from '../support/generate.js';
import { createRepo } from '../support/repo.js';
import { afterCommit, forEach } from '../support/workspaces.js';

const workspace = (options, files, root) =>
  createRepo({
    ...forEach({ workspaces: 'js', ...options }),
    'package.json': { workspaces: ['p/*', 'p/*/examples/*'], ...root },
    ...files,
  });
const after = async (repo, files) => (await afterCommit(repo, files)).names;
async function importWarnings({ dir }) {
  const { stdout, stderr } = await monofo(['check', '--imports'], { cwd: dir });
  return (stdout + stderr).match(/\w+ imports the workspace \w+/g) ?? [];
}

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

  test.each(['demo', './examples/demo', './examples/demo/index.js'])(
    'makes check --imports warn where the outer workspace imports %s',
    async (specifier) => {
      const files = { ...NESTED, 'p/lib/index.js': `import '${specifier}';` };
      expect(await importWarnings(workspace({}, files))).toEqual([]);
      expect(await importWarnings(workspace({ innermost: true }, files))).toEqual([
        'lib imports the workspace demo',
      ]);
    },
  );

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

describe('links: locked', () => {
  const LOCK = 'package-lock.json';
  const MANIFESTS = {
    'p/core/package.json': { name: 'core', version: '1.5.0' },
    'p/lib/package.json': { name: 'lib', version: '2.0.0' },
    'p/app/package.json': { name: 'app', dependencies: { lib: '^1.0.0' } },
  };
  /** app has this copy of lib, or else the workspace. */
  const locked = (copy, more) => ({
    [LOCK]: {
      lockfileVersion: 3,
      packages: {
        '': {},
        'node_modules/core': { link: true, resolved: 'p/core' },
        'node_modules/lib': { link: true, resolved: 'p/lib' },
        'p/app': { dependencies: { lib: '^1.0.0' } },
        'p/app/node_modules/lib': copy,
        'p/core': {},
        'p/lib': {},
        ...more,
      },
    },
  });
  const OLD = { ...MANIFESTS, ...locked({ version: '1.0.0' }) };
  const following = (files, root) => workspace({ links: 'locked' }, files, root);

  test('drops the link to a workspace whose copy is from the registry, and only where it is written', async () => {
    expect(await after(workspace({}, OLD), { 'p/lib/x': '' })).toEqual(['app', 'lib']);
    expect(await after(following(OLD), { 'p/lib/x': '' })).toEqual(['lib']);
  });

  test('follows the copy to the workspaces that it loads, at any depth', async () => {
    const between = { 'node_modules/between': { version: '1.0.0', dependencies: { core: '^1' } } };
    const lock = locked({ version: '1.0.0', dependencies: { between: '^1' } }, between);
    expect(await after(following({ ...MANIFESTS, ...lock }), { 'p/core/x': '' })).toEqual(['app', 'core']);
  });

  test("goes by the lock file and not by the root's range, which npm passes over", async () => {
    const root = { devDependencies: { lib: '^1.0.0' } };
    const repo = following({ ...MANIFESTS, ...locked({ version: '1.0.0' }, { '': root }) }, root);
    expect(await after(repo, { 'p/lib/x': '' })).toEqual(['app', 'core', 'lib']);
  });

  const asking = (app) => ({ ...OLD, 'p/app/package.json': { name: 'app', ...app } });
  test.each([
    ['the lock file links it', { ...MANIFESTS, ...locked() }],
    ['the lock file lacks it', { ...MANIFESTS, ...locked({ version: '1.0.0' }, { 'p/app': {} }) }],
    ['the copy has the same version', { ...MANIFESTS, ...locked({ version: '2.0.0' }) }],
    ['the copy is of a folder', { ...MANIFESTS, ...locked({ version: 'file:p/lib' }) }],
    ['there is no lock file', MANIFESTS],
    ['the lock file is broken', { ...MANIFESTS, [LOCK]: '{' }],
    ['there is a second lock file', { ...OLD, 'bun.lock': '' }],
    ['it is a peer', asking({ peerDependencies: { lib: '^1.0.0' } })],
    ['the manifest asks for the workspace', asking({ dependencies: { lib: 'workspace:*' } })],
    ['a path leads there too', asking({ dependencies: { lib: '^1.0.0', next: 'file:../lib' } })],
  ])('keeps the link where %s', async (_, files) => {
    expect(await after(following(files), { 'p/lib/x': '' })).toEqual(['app', 'lib']);
  });

  test('a change from the workspace to a copy, or back, changes the dependant', async () => {
    const repo = following({ ...MANIFESTS, ...locked() });
    repo.commit({ '.buildkite/monofo.yml': { lock_files: 'precise' } });
    expect(await after(repo, locked({ version: '1.0.0' }))).toEqual(['app']);
    expect(await after(repo, locked())).toEqual(['app']);
  });

  test('check --imports takes the name for the copy, but not a path', async () => {
    expect(await importWarnings(following({ ...OLD, 'p/app/a.js': "import 'lib';" }))).toEqual([]);
    expect(await importWarnings(following({ ...OLD, 'p/app/a.js': "import '../lib/x.js';" }))).toEqual([
      'app imports the workspace lib',
    ]);
  });

  test('is refused for other kinds', async () => {
    const repo = createRepo({ ...forEach({ workspaces: 'go', links: 'locked' }), 'a/go.mod': 'module a\n' });
    expect(await errorsIn(repo)).toEqual([expect.stringContaining('"links: locked" is only for js')]);
  });
});

test('two templates that differ in these keys read the lock file once', async () => {
  const monorepo = { for_each: 'workspaces', name: 'wide-{{each.id}}' };
  const repo = workspace({ innermost: true }, { 'p/a/package.json': {}, 'package-lock.json': '' });
  repo.commit({
    '.buildkite/monofo.yml': { lock_files: 'precise' },
    '.buildkite/pipeline.wide.yml': { monorepo, steps: [{ command: 'true' }] },
  });
  const { names, warnings } = await afterCommit(repo, { 'package-lock.json': '{' });
  expect([names, warnings.length]).toEqual([['a', 'wide-a'], 1]);
});
