import { join } from 'node:path';
import { monofo } from '../support/cli.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { greenRepo, planned } from './support.js';

const FILES = components({ a: {}, b: {} });

describe('a stale checkout', () => {
  test.each([
    ['has the commit', (repo) => repo],
    ['lacks the commit', (_, clone) => clone],
  ])('that %s fails the build, and gives no hash', async (_, choose) => {
    const { repo, buildkite } = await greenRepo(FILES);
    const clone = repo.clone();
    const commit = repo.commit({ 'a/x': 'new' });
    const options = { cwd: choose(repo, clone).dir, env: buildkite.env(repo) };
    repo.git('checkout', '--quiet', 'HEAD~1');
    const stderr = expect.stringContaining(
      `neither this build's commit ${commit.slice(0, 12)} nor a descendant`,
    );
    expect(await monofo([], options)).toEqual({ code: 1, stdout: expect.stringContaining('exit 1'), stderr });
    expect(await monofo(['hash', 'a'], options)).toEqual({ code: 1, stdout: '', stderr });
    expect(await monofo(['check'], options)).toMatchObject({ code: 0 });
  });

  test('is noticed by a short id, from a folder of a linked worktree', async () => {
    const { repo, inBuild } = await greenRepo({ ...FILES, 'app/pipeline.yml': { monorepo: {} } });
    const BUILDKITE_COMMIT = repo.commit({ 'a/x': 'new' }).slice(0, 9).toUpperCase();
    const other = join(createRepo().dir, 'other');
    repo.git('worktree', 'add', '--quiet', '--detach', other, 'HEAD~1');
    expect(await inBuild({ dir: join(other, 'app'), env: { BUILDKITE_COMMIT } })).toMatchObject({ code: 1 });
  });
});

describe('a checkout is accepted', () => {
  test('at the commit, without asking git', async () => {
    const { repo, inBuild } = await greenRepo(FILES);
    repo.git('checkout', '--quiet', '--detach', repo.commit({ 'a/x': 'new' }));
    const { running, stderr } = await inBuild({ args: ['--verbose'] });
    expect(running).toEqual(['a']);
    expect(stderr).toContain('> git ls-files');
    expect(stderr).not.toMatch(/rev-parse|merge-base|cat-file/);
  });

  test.each([
    ['at a descendant', (repo) => repo.git('rev-parse', 'HEAD~1')],
    ['for a build of HEAD', () => 'HEAD'],
    ['for a build of a branch', () => 'main'],
    ['for a build of a tag’s own object', (repo) => repo.git('rev-parse', 'v1')],
  ])('%s', async (_, commitOf) => {
    const { repo, inBuild } = await greenRepo(FILES);
    repo.commit({ 'a/x': 'new' });
    repo.git('tag', '--annotate', '--message', 'One', 'v1');
    expect((await inBuild({ env: { BUILDKITE_COMMIT: commitOf(repo) } })).running).toEqual(['a']);
  });

  test('at a pull request’s merge, one commit deep', async () => {
    const { repo, inBuild } = await greenRepo(FILES);
    repo.git('checkout', '--quiet', '-b', 'topic');
    const BUILDKITE_COMMIT = repo.commit({ 'a/x': 'new' });
    repo.git('checkout', '--quiet', 'main');
    repo.git('merge', '--quiet', '--no-ff', '--no-edit', 'topic');
    const options = { args: ['--changed-files', '-'], input: 'a/x', env: { BUILDKITE_COMMIT } };
    expect((await inBuild({ dir: repo.clone({ depth: 1 }).dir, ...options })).running).toEqual(['a']);
  });

  test('in a submodule of the build’s checkout', async () => {
    const { repo, inBuild } = await greenRepo({ 'README.md': '' });
    repo.git('submodule', 'add', '--quiet', createRepo(FILES).url, 'inner');
    const options = { args: ['-C', 'inner'], env: { BUILDKITE_BUILD_CHECKOUT_PATH: repo.dir } };
    expect((await inBuild(options)).running).toEqual(['a', 'b']);
  });

  test('outside Buildkite', async () => {
    const env = { BUILDKITE_COMMIT: '1'.repeat(40) };
    expect(await planned(createRepo(FILES).dir, { env })).toMatchObject({ code: 0 });
  });
});
