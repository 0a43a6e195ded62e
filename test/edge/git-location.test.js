import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { currentBranch, folderInRepository } from '../../src/edge/git/refs.ts';
import { minimalEnv } from '../support/environment.js';
import { createRepo } from '../support/repo.js';

// At a repository's root, the disk is read in place of asking git.

function hostAt(cwd) {
  const calls = [];
  const { signal } = new AbortController();
  return { cwd, env: minimalEnv, signal, calls, trace: (call) => calls.push(call) };
}

test('git is not asked at the root of a detached checkout', async () => {
  const repo = createRepo({ file: '' });
  expect(await currentBranch(hostAt(repo.dir))).toBe('main');
  repo.git('checkout', '--detach');
  const host = hostAt(repo.dir);
  expect([await folderInRepository(host), await currentBranch(host), host.calls]).toEqual([
    '',
    undefined,
    [],
  ]);
});

test.each([
  ['only a HEAD', { 'sub/.git/HEAD': `${'a'.repeat(40)}\n` }],
  ['a broken HEAD', { 'sub/.git/HEAD': 'broken', 'sub/.git/objects/x': '', 'sub/.git/refs/x': '' }],
])('a .git with %s is no repository', async (_, files) => {
  const repo = createRepo({ 'sub/file': '' });
  repo.write(files);
  const host = hostAt(join(repo.dir, 'sub'));
  expect([await folderInRepository(host), await currentBranch(host)]).toEqual(['sub/', 'main']);
});

test('core.worktree may put the root elsewhere', async () => {
  const repo = createRepo();
  mkdirSync(join(repo.dir, 'sub'));
  repo.git('init', '--quiet', 'sub');
  repo.git('-C', 'sub', 'config', 'core.worktree', repo.dir);
  expect(await folderInRepository(hostAt(join(repo.dir, 'sub')))).toBe('sub/');
});
