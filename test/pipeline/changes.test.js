import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { components, decided } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

/** A repository whose first commit has a green build. */
async function start(sections = { a: {}, b: {} }, files = {}) {
  const repo = createRepo({ ...components(sections), 'a/one': 'one\n', 'b/two': 'two\n', ...files });
  const buildkite = await startBuildkite();
  buildkite.addBuild({ commit: repo.head() });
  const running = async (options) => (await decided(repo, { env: buildkite.env(repo, options) })).running;
  return { repo, buildkite, running };
}

describe('in Buildkite', () => {
  test('a file that moves from one component to another changes both', async () => {
    const { repo, running } = await start({ a: {}, b: {}, c: {} });
    repo.git('mv', 'a/one', 'b/one');
    repo.commit();
    expect(await running()).toEqual(['a', 'b']);
  });

  test.each(['résumé.md', 'two words', 'new\nline', 'tab\t"quote"\\', '-dash', '$(id)', '*'])(
    'the file name %j survives',
    async (name) => {
      const { repo, buildkite } = await start();
      repo.commit({ [`a/${name}`]: 'x' });
      for (const branch of ['main', 'topic']) {
        const { running, plan } = await decided(repo, { env: buildkite.env(repo, { branch }) });
        expect([running, plan.changedFiles]).toEqual([['a'], [`a/${name}`]]);
      }
    },
  );

  test('a file name that is not UTF-8 still matches', async () => {
    const { repo, running } = await start();
    writeFileSync(Buffer.concat([Buffer.from(`${repo.dir}/a/caf`), Buffer.from([0xe9])]), 'x');
    repo.commit();
    expect(await running()).toEqual(['a']);
  });

  test('a deleted file and a changed mode are changes', async () => {
    const { repo, running } = await start();
    chmodSync(join(repo.dir, 'b/two'), 0o755);
    repo.commit({ 'a/one': null });
    expect(await running()).toEqual(['a', 'b']);
  });

  test('a component’s own file always matches', async () => {
    const { repo, running } = await start();
    repo.commit(components({ b: { env: { NEW: 1 } } }));
    expect(await running()).toEqual(['b']);
  });

  test('a submodule bump matches every pattern that could match inside it', async () => {
    const { repo, buildkite, running } = await start({
      inside: { matches: 'vendor/lib/src/**/*.c' },
      anywhere: { matches: '*.h' },
      whole: { matches: 'vendor/' },
      beside: { matches: 'vendor/other/**' },
    });
    const point = (digit) => {
      repo.git('update-index', '--add', '--cacheinfo', `160000,${digit.repeat(40)},vendor/lib`);
      repo.git('commit', '--quiet', '--message', 'Bump');
    };
    point('1');
    buildkite.addBuild({ commit: repo.head() });
    point('2');
    repo.git('config', 'diff.ignoreSubmodules', 'all');
    expect(await running()).toEqual(['anywhere', 'inside', 'whole']);
  });

  test('a revert after a red build runs again on the default branch, and not on another', async () => {
    const { repo, buildkite, running } = await start();
    buildkite.addBuild({ commit: repo.commit({ 'a/one': 'broken' }), state: 'failed' });
    repo.git('revert', '--no-edit', 'HEAD');
    expect(await running()).toEqual(['a']);
    expect(await running({ branch: 'topic' })).toEqual([]);
  });

  test('what a merged branch changed and undid does not count', async () => {
    const { repo, running } = await start();
    repo.git('checkout', '--quiet', '-b', 'topic');
    repo.commit({ 'a/one': 'tried' });
    repo.commit({ 'a/one': 'one\n', 'b/two': 'kept' });
    repo.git('checkout', '--quiet', 'main');
    repo.git('merge', '--quiet', '--no-ff', '--no-edit', 'topic');
    expect(await running()).toEqual(['b']);
  });

  test('a diff of 12,000 paths is read whole', async () => {
    const { repo, buildkite } = await start({ a: {}, b: {}, c: {} });
    const blob = repo.git('rev-parse', 'HEAD:a/one');
    const paths = Array.from({ length: 12_000 }, (_, index) => `a/${'long-name-'.repeat(12)}${index}`);
    const entries = [...paths, 'c/last'].map((path) => `100644 ${blob}\t${path}\n`);
    repo.feed(entries.join(''), 'update-index', '--index-info');
    repo.git('commit', '--quiet', '--message', 'Many');
    const { running, plan } = await decided(repo, { env: buildkite.env(repo) });
    expect([running, plan.changedFiles.length]).toEqual([['a', 'c'], 12_001]);
  });

  test('paths are relative to the folder that we run in', async () => {
    const files = Object.entries(components({ a: {}, b: {} })).map(([path, file]) => [`app/${path}`, file]);
    const { repo, buildkite } = await start({}, Object.fromEntries(files));
    repo.commit({ 'app/a/new': 'x', 'b/two': 'outside' });
    const { running, plan } = await decided(repo, { cwd: join(repo.dir, 'app'), env: buildkite.env(repo) });
    expect([running, plan.changedFiles]).toEqual([['a'], ['a/new']]);
  });

  test('a sparse checkout loses no component', async () => {
    const { repo, running } = await start({ a: {} }, { 'b/pipeline.yml': { monorepo: { matches: 'b/' } } });
    repo.commit({ 'b/two': 'changed' });
    repo.git('sparse-checkout', 'set', 'a');
    expect(await running()).toEqual(['b']);
  });
});

describe('on a laptop', () => {
  test('committed, staged, unstaged and untracked changes count, and ignored files do not', async () => {
    const { repo } = await start({ a: {}, b: {}, c: {}, d: {}, e: {}, f: {} }, { '.gitignore': 'e/' });
    const base = repo.head();
    repo.commit({ 'f/later': 'on main' });
    repo.git('checkout', '--quiet', '-b', 'topic', base);
    repo.commit({ 'a/one': 'committed' });
    repo.write({ 'b/two': 'unstaged', 'c/new': 'staged', 'd/new': 'untracked', 'e/new': 'ignored' });
    repo.git('add', 'c');
    const { running, plan, warnings } = await decided(repo);
    expect(running).toEqual(['a', 'b', 'c', 'd']);
    expect([plan.base, warnings]).toEqual([{ commit: base, buildId: null }, []]);
  });

  test('the default branch is origin’s, else main, else master', async () => {
    const { repo } = await start();
    const base = repo.head();
    repo.git('branch', '--move', 'trunk');
    const clone = repo.clone();
    clone.commit({ 'a/one': 'unpushed' });
    expect((await decided(clone)).plan.base.commit).toBe(base);
    expect((await decided(repo)).warnings).toEqual([expect.stringContaining('git finds no branch main')]);
    repo.git('branch', 'master');
    expect((await decided(repo)).plan.base.commit).toBe(base);
  });

  test('a repository without a commit runs everything', async () => {
    const repo = createRepo();
    repo.write(components({ a: {}, b: {} }));
    expect((await decided(repo)).reasons).toEqual({ a: 'no-base', b: 'no-base' });
  });
});

describe('given files', () => {
  const inShop = Object.entries({ ...components({ a: {}, b: { matches: 'b/*.js' }, c: {} }), 'b/x.js': '' });

  test.each([
    ['that start from the repository’s root', 'shop/a/deleted\nshop/b/x.js\nelsewhere/c/x\n'],
    ['with their status', 'R100\ta/old\tb/x.js\n'],
    ['that are folders', 'a/x\nb/\n'],
    ['parted by NUL, of which the first is one letter', 'R\0a/old\0b/x.js\0'],
    ['in UTF-16', Buffer.from('\uFEFFa/x\r\nb/x.js\r\n', 'utf16le')],
  ])('%s count', async (_, input) => {
    const repo = createRepo(Object.fromEntries(inShop.map(([path, content]) => [`shop/${path}`, content])));
    const { stdout } = await monofo(['plan', '--json', '-C', 'shop', '--changed-files', '-'], {
      cwd: repo.dir,
      input,
    });
    expect(JSON.parse(stdout).components.map(({ run }) => run)).toEqual([true, true, false]);
  });
});
