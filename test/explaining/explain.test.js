import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { after, flat, repoOf } from './support.js';

describe('a component', () => {
  let dir;
  beforeAll(() => {
    ({ dir } = repoOf(
      {
        lib: { matches: ['lib/', '!*.snap'], produces: 'lib.tgz' },
        'my-app': { matches: 'app/', affected_by: 'lib', depends_on: 'db', scopes: 'node' },
        db: { matches: false },
        ship: { branches: 'main', affected_by: 'my-app' },
        lint: { matches: true },
      },
      {
        '.buildkite/monofo.yml': { ignore: '*.md', run_all_on: '.tools', scopes: { node: 'yarn.lock' } },
        'lib/a.js': '',
        'lib/b.js': '',
      },
    ));
  });

  test.each([
    ['db', ['app/a'], {}, 'of my-app .buildkite/pipeline.my-app.yml:2 3. my-app depends on db'],
    ['db', [], {}, 'only on request (matches: false) .buildkite/pipeline.db.yml:2'],
    ['my-app', ['yarn.lock'], {}, '"yarn.lock" of my-app .buildkite/monofo.yml:4'],
    ['my-app', ['other'], {}, 'It is affected by lib, which did not change.'],
    ['my-app', ['other'], {}, 'To run set PIPELINE_RUN_MY_APP=1'],
    ['my-app', ['lib/a'], { PIPELINE_NO_RUN_LIB: '1' }, '1. lib/a changed'],
    ['lib', ['.tools'], {}, '".tools" in run_all_on'],
    ['lib', ['.buildkite/pipeline.lib.yml'], {}, 'it is one of the files that define lib'],
    ['lib', ['lib/a.snap'], {}, 'but "!*.snap" takes it away .buildkite/pipeline.lib.yml:4'],
    ['lib', ['lib/a.md'], {}, 'but "ignore" has "*.md" .buildkite/monofo.yml:1'],
    ['lib', [], {}, 'Restores lib.tgz from build b1'],
    ['lib', ['lib/a'], { PIPELINE_NO_RUN_LIB: '1' }, 'To run unset PIPELINE_NO_RUN_LIB'],
    ['ship', ['app/a'], {}, 'It has changes all the same: 1. app/a changed'],
  ])('%s after %j with %j: %s', async (name, changed, env, expected) => {
    expect(flat((await after(dir, changed, ['explain', name], env)).stdout)).toContain(expected);
  });

  test('that is pure has its hash, and the result of the look-up', async () => {
    const [bk, repo] = [await startBuildkite(), repoOf({ lib: { pure: true, matches: 'lib/' } })];
    const explain = async (env) => flat((await monofo(['explain', 'lib'], { cwd: repo.dir, env })).stdout);
    const hash = (await monofo(['hash', 'lib'], { cwd: repo.dir })).stdout.trim();
    expect(await explain()).toContain(`Hash ${hash} Cache off`);
    const env = bk.env(repo);
    expect(await explain(env)).toContain('a miss: the buildkite cache has no entry for this hash');
    await monofo(['record-success', 'lib', hash], { cwd: repo.dir, env });
    expect(await explain(bk.env(repo))).toContain(
      `a hit in the buildkite cache, from build ${env.BUILDKITE_BUILD_ID}`,
    );
  });

  test('a path sets off components directly and onward', async () => {
    expect((await monofo(['explain', 'lib/a.js'], { cwd: dir })).stdout)
      .toBe(`A change to lib/a.js sets off 4 components.

Directly:
  lib  "lib/" at .buildkite/pipeline.lib.yml:3

Onward:
  my-app  it is affected by lib
  ship    it is affected by my-app (branches: main)
  db      my-app depends on it

Whatever changes:  lint
`);
  });

  test.each([
    ['lib/', 'A change to lib/ (2 files) sets off 4 components.'],
    ['lib/new.js', 'sets off 4 components. There is no such file now'],
    ['lib/a.md', '"ignore" has "*.md" .buildkite/monofo.yml:1'],
    ['lib/a.snap', 'but "!*.snap" takes it away'],
  ])('the path %s: %s', async (path, expected) => {
    expect(flat((await monofo(['explain', path], { cwd: dir })).stdout)).toContain(expected);
  });

  test.each([
    ['my-ap', 'Did you mean "my-app"?'],
    ['../x', 'is no path inside'],
  ])('%s is refused', async (word, expected) => {
    const result = await monofo(['explain', word], { cwd: dir });
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(expected) });
  });
});

test('a package’s name stands for its component', async () => {
  const { dir } = repoOf(
    { test: { for_each: 'workspaces' } },
    { 'package.json': { workspaces: ['ui'] }, 'ui/package.json': { name: '@acme/ui' } },
  );
  expect((await monofo(['explain', '@acme/ui'], { cwd: dir })).stdout).toMatch(/^test-ui is skipped\./);
});
