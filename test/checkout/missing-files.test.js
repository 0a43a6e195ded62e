import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { errorsIn } from '../support/generate.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { AS_ANOTHER_USER, greenRepo, planned } from './support.js';

const fileOf = (name) => `monorepo: { name: ${name}, matches: '*.${name}' }\nsteps: [{ command: make }]\n`;

test('in a build, tracked files that are gone from the disk are read from git', async () => {
  const { repo, inBuild } = await greenRepo(
    { ...components({ a: {} }), 'b/pipeline.yml': fileOf('b'), 'c.yml': fileOf('c') },
    { 'c/pipeline.yml': '../c.yml' },
  );
  repo.commit({ 'x.b': '', 'x.c': '' });
  repo.write({ b: null, c: null, 'c.yml': null });
  expect((await inBuild()).running).toEqual(['b', 'c']);
  // On a laptop, that is a deletion which has yet to be committed.
  expect((await planned(repo.dir)).all).toEqual(['a']);
});

test('a submodule of .buildkite that is not checked out gets a warning', async () => {
  const repo = createRepo(components({ a: {} }));
  repo.git(
    'submodule',
    'add',
    '--quiet',
    createRepo({ 'pipeline.yml': fileOf('b') }).url,
    '.buildkite/shared',
  );
  repo.commit();
  expect(await planned(repo.dir)).toMatchObject({ all: ['a', 'b'], stderr: '' });
  expect((await planned(repo.clone().dir)).stderr).toContain('.buildkite/shared is not checked out');
});

// macOS has no such names.
(process.platform === 'linux' ? describe : describe.skip)('a folder whose name is not UTF-8', () => {
  async function start() {
    const started = await greenRepo(components({ a: {} }));
    const folder = Buffer.from(`${started.repo.dir}/caf\xe9`, 'latin1');
    const write = (name, text) => writeFileSync(Buffer.concat([folder, Buffer.from(`/${name}`)]), text);
    mkdirSync(folder);
    write('pipeline.yml', fileOf('b'));
    return { ...started, write };
  }

  test('has components: untracked, tracked, left out of a sparse checkout, and without git', async () => {
    const { repo, inBuild } = await start();
    expect((await planned(repo.dir)).running).toEqual(['b']);
    repo.commit();
    expect((await inBuild()).running).toEqual(['b']);
    expect((await planned(repo.dir, { env: AS_ANOTHER_USER })).running).toEqual(['a', 'b']);
    repo.git('sparse-checkout', 'set', '.buildkite');
    expect((await inBuild()).running).toEqual(['b']);
  });

  test('has files that count in the working tree’s hash', async () => {
    const { repo, write } = await start();
    const hashes = [];
    const note = async () => hashes.push((await monofo(['hash', 'b'], { cwd: repo.dir })).stdout);
    await note();
    write('x.b', 'untracked');
    await note();
    repo.commit();
    write('x.b', 'edited');
    await note();
    expect(new Set(hashes).size).toBe(3);
  });
});

describe('a repository that git refuses as another user’s', () => {
  const files = { ...components({ a: {} }), 'b/pipeline.yml': fileOf('b') };
  const ownership = expect.stringMatching(/dubious ownership.*safe\.directory/);

  test('is an error while it is sparse', async () => {
    const { repo, inBuild } = await greenRepo(files);
    repo.git('sparse-checkout', 'set', '.buildkite');
    const refused = await inBuild({ env: AS_ANOTHER_USER });
    expect(refused).toEqual({ code: 1, stderr: ownership });
    expect(refused.stderr).toContain('This checkout is sparse');
    repo.git('sparse-checkout', 'disable');
    expect(await inBuild({ env: AS_ANOTHER_USER })).toMatchObject({ running: ['a', 'b'], stderr: ownership });
  });

  test('is named as the cause, and no branch or commit is blamed', async () => {
    const [{ dir }, env] = [createRepo(files), AS_ANOTHER_USER];
    expect(await planned(dir, { env })).toMatchObject({ running: ['a', 'b'], stderr: ownership });
    expect(await planned(dir, { env, args: ['--base', 'main'] })).toEqual({ code: 1, stderr: ownership });
    expect(await monofo(['base-commit'], { cwd: dir, env })).toMatchObject({ code: 1, stderr: ownership });
  });
});

describe('a blobless sparse clone', () => {
  const names = [...'abcdefgh'];

  async function cloneOf({ repo, inBuild }, server = 'git-upload-pack') {
    repo.git('config', 'uploadpack.allowFilter', 'true');
    repo.git('config', 'uploadpack.allowAnySHA1InWant', 'true');
    const [dir, log] = [tempDir('clone'), join(tempDir('log'), 'fetches')];
    repo.git('clone', '--quiet', '--filter=blob:none', '--sparse', repo.url, dir);
    repo.git('-C', dir, 'config', 'remote.origin.uploadpack', `echo >> ${log}; ${server}`);
    writeFileSync(log, '');
    return { dir, plan: () => inBuild({ dir }), fetches: () => readFileSync(log).length };
  }

  test('fetches all its component files at once, and not again', async () => {
    const started = await greenRepo(Object.fromEntries(names.map((n) => [`${n}/pipeline.yml`, fileOf(n)])));
    started.repo.commit({ 'x.c': '' });
    const { plan, fetches } = await cloneOf(started);
    for (const expected of [1, 1]) {
      expect(await plan()).toMatchObject({ all: names, running: ['c'] });
      expect(fetches()).toBe(expected);
    }
  });

  test('fetches links at once, and then what they lead to', async () => {
    const { plan, fetches } = await cloneOf(
      await greenRepo(
        Object.fromEntries(names.map((n) => [`shared/${n}.yml`, fileOf(n)])),
        Object.fromEntries(names.map((n) => [`${n}/pipeline.yml`, `../shared/${n}.yml`])),
      ),
    );
    expect([(await plan()).all, fetches()]).toEqual([names, 2]);
  });

  test('gives up on a remote that never answers', async () => {
    const started = await greenRepo({ 'b/pipeline.yml': fileOf('b') });
    const { dir, fetches } = await cloneOf(started, 'read -r line; :');
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
    try {
      const errors = errorsIn({ dir });
      while (fetches() === 0) await sleep(20);
      jest.advanceTimersByTime(60_000);
      expect(await errors).toEqual([expect.stringContaining('git gave no answer in 60 s')]);
    } finally {
      jest.useRealTimers();
    }
  });

  test('fails if the remote is gone', async () => {
    const started = await greenRepo({ 'pipeline.yml': fileOf('a'), 'b/pipeline.yml': fileOf('b') });
    const { plan } = await cloneOf(started);
    const env = started.buildkite.env(started.repo);
    started.buildkite.env = () => env;
    renameSync(join(started.repo.dir, '.git'), join(tempDir(), 'moved'));
    const stderr = expect.stringContaining('b/pipeline.yml is not on the disk, and git could not supply it');
    expect(await plan()).toEqual({ code: 1, stderr });
  });
});
