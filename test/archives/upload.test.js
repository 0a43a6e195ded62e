import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { monofo } from '../support/cli.js';
import { archiveContract } from './contract.js';
import { folderOf, startJob, tar } from './support.js';

describe.each(['.tar', '.tar.gz'])('%s', (extension) => archiveContract(extension));

const FILES = {
  'node_modules/a/node_modules/b.js': '',
  'p/x/node_modules/c.js': '',
  'p/x/lib/d.js': '',
  'p/x-y/lib/e.js': '',
  'p/linked': { link: 'x' },
  '[id].js': '',
  '.top.js': '',
  '.git/lib/f.js': '',
};

async function listed(args, { files = FILES, input } = {}) {
  const [{ run }, dir] = [await startJob(), folderOf(files)];
  const { code, stderr } = await run(dir, ['upload', 'out.tar', ...args], { input });
  return code === 0 ? tar(dir, '-tf', 'out.tar').toString().trimEnd().split('\n') : stderr;
}

test.each([
  [['*.js'], ['.top.js', '[id].js']],
  [['[id].js', './[id].js'], ['[id].js']],
  [
    ['p/x-y/', 'p/x/lib/**'],
    ['p/x/lib/d.js', 'p/x-y/', 'p/x-y/lib/', 'p/x-y/lib/e.js'],
  ],
  [['**/lib/*.js'], ['p/x/lib/d.js', 'p/x-y/lib/e.js']],
  [
    ['p/{x,none}/lib', 'p/x/lib/d.js'],
    ['p/x/lib/', 'p/x/lib/d.js'],
  ],
  [['p/linked'], ['p/linked']],
  [['p/linked/lib/d.js'], ['p/linked/lib/d.js']],
  [
    ['**/node_modules'],
    [
      ...[
        'node_modules/',
        'node_modules/a/',
        'node_modules/a/node_modules/',
        'node_modules/a/node_modules/b.js',
      ],
      ...['p/x/node_modules/', 'p/x/node_modules/c.js'],
    ],
  ],
])('%j packs %j, in order and each once', async (globs, expected) => {
  expect(await listed(globs)).toEqual(expected);
});

test('the archive is not put into itself', async () => {
  expect(await listed(['.'], { files: { a: '', 'out.tar': 'old' } })).toEqual(['a']);
});

test.each([
  [['-F', '-'], 'p/x/lib\r\n\n.top.js'],
  [['--files-from', '-', '-z'], './p/x/lib\0./.top.js\0'],
  [['.top.js', '--null', '-F', 'list'], undefined],
])('%j adds listed paths', async (args, input) => {
  const files = { ...FILES, list: 'p/x/lib\0' };
  expect(await listed(args, { files, input })).toEqual(['.top.js', 'p/x/lib/', 'p/x/lib/d.js']);
});

(process.platform === 'linux' ? test : test.skip)(
  'hard links become copies, and any bytes make a name',
  async () => {
    const [{ run }, from, to] = [
      await startJob(),
      folderOf({ 'd/a': 'x', 'd/b': { hardLink: 'd/a' } }),
      folderOf(),
    ];
    writeFileSync(Buffer.from(`${from}/d/caf\xe9`, 'latin1'), '');
    await run(from, ['upload', 'out.tar', 'd/*']);
    await run(to, ['download', 'out.tar']);
    expect(tar(from, '-tvf', 'out.tar').toString()).not.toContain('link to');
    expect(readdirSync(join(to, 'd'), 'latin1').sort()).toEqual(['a', 'b', 'caf\xe9']);
  },
);

test('with no match it succeeds, says so, and uploads nothing', async () => {
  const [{ run, build }, dir] = [await startJob(), folderOf()];
  const { code, stderr } = await run(dir, ['upload', 'out.tar', 'dist/**']);
  expect([code, build.artifacts, readdirSync(dir)]).toEqual([0, [], []]);
  expect(stderr).toMatch(/"dist\/\*\*" matches no file\n.*out.tar is not uploaded/);
});

test.each([
  [['out.zip', 'p'], 1, 'out.zip is in no known format\n  End its name in one of .tar, .tar.gz'],
  [['out.catar.caibx', 'p'], 1, "desync's format"],
  [['a;b.tar', 'p'], 1, 'would not take "a;b.tar"'],
  [['out.tar', '../*'], 1, 'is outside'],
  [['out.tar', 'p/linked', 'p/linked/lib'], 1, 'both the link p/linked and p/linked/lib'],
  [['out.tar', '-F', 'missing'], 1, 'Cannot read missing'],
  [['out.tar', '-F', 'stale'], 1, 'stale lists gone, which does not exist'],
  [['out.tar', '-F', 'nul'], 1, 'Add --null'],
  [['out.tar', '-z'], 2, '--null needs --files-from'],
  [[], 2, 'upload needs <output>'],
])('upload %j exits with %i, and leaves nothing', async (args, code, message) => {
  const [{ run, build }, dir] = [await startJob(), folderOf({ ...FILES, stale: 'p\ngone\n', nul: 'p\0' })];
  const before = readdirSync(dir);
  expect(await run(dir, ['upload', ...args])).toEqual({
    code,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect([build.artifacts, readdirSync(dir)]).toEqual([[], before]);
});

describe('a program', () => {
  const onlyTar = folderOf();
  symlinkSync(
    process.env.PATH.split(':')
      .map((dir) => `${dir}/tar`)
      .find(existsSync),
    join(onlyTar, 'tar'),
  );
  const failing = folderOf({ gzip: { executable: '#!/bin/sh\necho No space left >&2; exit 1\n' } });

  test.each([
    ['out.tar.lz4', { PATH: onlyTar }, 'lz4 is not on the PATH\n  Install it on this agent.'],
    ['out.tar.gz', { MONOFO_TAR_BIN: 'gnu-tar-9' }, 'gnu-tar-9 is not on the PATH'],
    ['out.tar.gz', { PATH: `${failing}:${onlyTar}` }, 'gzip failed: No space left'],
    ['out.tar.gz', { MONOFO_TAR_BIN: `${failing}/gzip` }, 'gzip failed: No space left'],
  ])('that is missing or fails for %s is named, and no half archive stays', async (name, env, message) => {
    const [{ run }, dir] = [await startJob(), folderOf({ big: 'x'.repeat(3e6) })];
    const stderr = expect.stringContaining(message);
    expect(await run(dir, ['upload', name, 'big'], { env })).toEqual({ code: 1, stdout: '', stderr });
    expect(readdirSync(dir)).toEqual(['big']);
  });
});

test('the agent’s failure is ours', async () => {
  const { run, buildkite } = await startJob();
  buildkite.agent.fail('artifact upload', { code: 1, stderr: 'fatal: quota' });
  const stderr = expect.stringContaining('Cannot upload out.tar: buildkite-agent artifact failed');
  expect(await run(folderOf({ a: '' }), ['upload', 'out.tar', 'a'])).toMatchObject({ code: 1, stderr });
});

test.each([
  ['missing.tar', 'ENOENT'],
  ['text', 'is no tar archive'],
])('deflate refuses %s', async (file, message) => {
  const cwd = folderOf({ text: 'words' });
  const { code, stderr } = await monofo(['deflate', file, 'out.tar.gz'], { cwd });
  expect([code, stderr, readdirSync(cwd)]).toEqual([1, expect.stringContaining(message), ['text']]);
});

test('--chdir is -C, and -V is --version', async () => {
  const [{ run, build }, dir] = [await startJob(), folderOf({ 'sub/a': '' })];
  await run(dir, ['upload', '--chdir', 'sub', 'out.tar', 'a']);
  expect([build.artifacts.map(({ path }) => path), existsSync(join(dir, 'sub/out.tar'))]).toEqual([
    ['out.tar'],
    true,
  ]);
  expect(await monofo(['download', '-V'])).toEqual(await monofo(['--version']));
});
