import { monofo } from '../support/cli.js';
import { components } from '../support/monorepo.js';
import { greenRepo, link, planned, under } from './support.js';

const args = ['-C', 'apps/shop'];

/** `p-a` depends on a package outside the folder, and `linked` is defined outside it. `every` matches everything. */
function start() {
  const inShop = {
    ...components({ every: { matches: ['**', '*.js'] } }),
    '.buildkite/pipeline.p.yml': { monorepo: { for_each: 'workspaces' }, steps: [{ command: 'make' }] },
    'package.json': { workspaces: ['packages/*'] },
    'packages/a/package.json': {
      name: 'a',
      dependencies: { lib: 'file:../../../../libs/lib', far: 'file:../../../../../far' },
    },
    'packages/b/package.json': { name: 'b' },
  };
  const definition = 'monorepo: { matches: none/ }\nsteps: [{ command: make }]\n';
  return greenRepo(
    {
      ...under('apps/shop', inShop),
      ...{
        'libs/lib/x.js': '1',
        'libs/library/x.js': '1',
        'ci/1/a.yml': definition,
        'ci/2/a.yml': definition,
      },
    },
    { 'apps/shop/pipeline.linked.yml': '../../ci/current/a.yml', 'ci/current': '1' },
  );
}

const append = (repo, path) => repo.write({ [path]: `${repo.git('show', `HEAD:${path}`)}\n# edited\n` });

test.each([
  ['a file of a `file:` dependency', (repo) => append(repo, 'libs/lib/x.js'), ['p-a']],
  ['a new file there', (repo) => repo.write({ 'libs/lib/new.js': '' }), ['p-a']],
  ['its removal', (repo) => repo.write({ 'libs/lib': null }), ['p-a']],
  ['a linked component file', (repo) => append(repo, 'ci/1/a.yml'), ['linked']],
  ['a link on the way to it', (repo) => link(repo, { 'ci/current': '2' }), ['linked']],
  ['a file that nobody names', (repo) => append(repo, 'libs/library/x.js'), []],
])('outside the folder, %s changes those who name it, and their hashes', async (_, change, expected) => {
  const { repo, inBuild } = await start();
  const names = ['every', 'linked', 'p-a'];
  const hashes = (env) =>
    Promise.all(
      names.map(async (name) => (await monofo(['hash', name, ...args], { cwd: repo.dir, env })).stdout),
    );
  const before = await hashes();
  change(repo);
  expect((await planned(repo.dir, { args })).running).toEqual(expected);
  const after = await hashes();
  expect(names.filter((_, index) => before[index] !== after[index])).toEqual(expected);
  repo.commit();
  expect(await inBuild({ args })).toMatchObject({ running: expected, stderr: '' });
  expect(await hashes({ BUILDKITE: 'true' })).toEqual(after);
});

test('a revert there counts on the default branch', async () => {
  const { repo, inBuild } = await start();
  repo.commit({ 'libs/lib/x.js': 'broken' });
  repo.git('revert', '--no-edit', 'HEAD');
  expect(await inBuild({ args })).toMatchObject({ running: ['p-a'], changedFiles: ['../../libs/lib/x.js'] });
});

test.each(['libs/lib/x.js', '../../libs/lib/x.js', '../../libs/', 'libs/lib/deleted.js'])(
  'the given path %s counts',
  async (input) => {
    const { repo } = await start();
    const { running } = await planned(repo.dir, { args: [...args, '--changed-files', '-'], input });
    expect(running).toContain('p-a');
    expect(running).not.toContain('p-b');
  },
);

test('a sparse checkout of the folder alone still has the linked component', async () => {
  const { repo, inBuild } = await start();
  append(repo, 'ci/1/a.yml');
  repo.commit();
  repo.git('sparse-checkout', 'set', 'apps/shop');
  expect((await inBuild({ args })).running).toEqual(['linked']);
});

test('without such inputs, git is not asked about the rest of the repository', async () => {
  const { inBuild } = await greenRepo(under('apps/shop', components({ a: {} })));
  const { stderr } = await inBuild({ args: [...args, '--verbose'] });
  expect(stderr.match(/> git (ls-files --stage|diff-tree)/g)).toHaveLength(2);
});
