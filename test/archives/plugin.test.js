import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { startBuildkite } from '../support/buildkite/index.js';
import { projectDir } from '../support/installed.js';
import { fencedBlocks } from '../support/markdown.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';
import { contentsOf, folderOf } from './support.js';

const read = (file) => readFileSync(join(projectDir, file), 'utf8');
const { configuration } = parse(read('plugin.yml'));
const fitsSchema = new Ajv({ allowUnionTypes: true }).compile(configuration);

async function startJob(repo = createRepo({ x: '' })) {
  const buildkite = await startBuildkite();
  const jobEnv = buildkite.env(repo);
  /** As the agent does, with the hook sourced into a shell. */
  const hook = (name, settings, { cwd = repo.dir, plugin = projectDir, env } = {}) =>
    run('bash', ['-c', '. "$1"', 'wrapper', join(plugin, 'hooks', name)], {
      cwd,
      env: { ...jobEnv, BUILDKITE_PLUGIN_CONFIGURATION: JSON.stringify(settings), ...env },
    });
  return { hook, build: buildkite.builds.at(-1) };
}

describe('plugin.yml', () => {
  const inDocs = fencedBlocks('docs/plugin.md')
    .filter(({ language }) => language === 'yaml')
    .flatMap(({ text }) => parse(text).steps.flatMap(({ plugins }) => plugins.flatMap(Object.values)));

  test.each([...configuration.examples, ...inDocs])('and the hooks accept %j', async (settings) => {
    expect(fitsSchema(settings)).toBe(true);
    const cwd = folderOf({ 'node-modules.list': '' });
    expect(await (await startJob()).hook('post-command', { upload: {}, ...settings }, { cwd })).toMatchObject(
      { code: 0 },
    );
  });

  test.each([
    [undefined, 'has no settings'],
    [{}, 'has no settings'],
    [{ uplaod: {} }, 'Did you mean "upload"?'],
    [{ generate: true }, '"generate" must be'],
    [{ generate: 'pipelin' }, 'Did you mean "pipeline"?'],
    [{ download: [7] }, '"download" must be'],
    [{ upload: ['a.tar'] }, '"upload" must be a map'],
    [{ upload: { 'a.zip': ['a'] } }, 'no known format'],
    [{ upload: { 'a.tar': [] } }, '"a.tar" lists nothing'],
    [{ upload: { 'a.tar': { null: true } } }, 'has no "filesFrom"'],
    [{ upload: { 'a.tar': { filesFrom: 'a', null: 'yes' } } }, '"null" must be true or false'],
  ])('and the hooks refuse %j, before the command', async (settings, message) => {
    expect(fitsSchema(settings)).toBe(false);
    const stderr = expect.stringContaining(message);
    expect(await (await startJob()).hook('pre-command', settings)).toEqual({ code: 1, stdout: '', stderr });
  });
});

test('every archive is uploaded though one fails, and a name or glob may have spaces', async () => {
  const { hook } = await startJob();
  const [from, to] = [folderOf({ 'my dir/a': 'a', b: 'b', list: 'b\0' }), folderOf()];
  const upload = {
    'broken.tar': { filesFrom: 'missing' },
    'my files.tar.gz': ['my d*'],
    'b.tar': { filesFrom: 'list', null: true },
  };
  const stderr = expect.stringContaining('Cannot upload broken.tar');
  expect(await hook('post-command', { upload }, { cwd: from })).toMatchObject({ code: 1, stderr });
  await hook('pre-command', { download: ['my files.tar.gz', 'b.tar'] }, { cwd: to });
  expect(contentsOf(to)).toEqual({ 'my dir/a': 'a', b: 'b' });
});

test('a download comes before generate, so an archive can hold components', async () => {
  const { hook, build } = await startJob(createRepo(components({ a: {} })));
  await hook(
    'post-command',
    { upload: { 'c.tar': '.buildkite' } },
    { cwd: createRepo(components({ b: {} })).dir },
  );
  expect(await hook('pre-command', { generate: 'pipeline', download: 'c.tar' })).toMatchObject({ code: 0 });
  expect(JSON.stringify(build.uploads)).toMatch(/"key":"a".*"key":"b"/);
});

test('a generator that fails fails the hook', async () => {
  const { hook, build } = await startJob(createRepo(components({ a: { pure: 7 } })));
  const stderr = expect.stringContaining('"pure" must be');
  expect(await hook('pre-command', { generate: 'pipeline' })).toEqual({ code: 1, stdout: '', stderr });
  expect(build.uploads).toEqual([]);
});

describe('a plugin that has no build', () => {
  const plugin = folderOf();
  for (const name of ['hooks', 'package.json'])
    cpSync(join(projectDir, name), join(plugin, name), { recursive: true });
  const { version } = JSON.parse(read('package.json'));
  const installed = (itsVersion) => {
    const script = `#!/bin/sh\n[ "$1" = --version ] && echo ${itsVersion} || echo "installed $*"\n`;
    return `${folderOf({ 'monofo-ts': { executable: script } })}:${process.env.PATH}`;
  };

  test.each([
    [
      'runs MONOFO_COMMAND',
      { MONOFO_COMMAND: 'echo given' },
      { code: 0, stdout: 'given plugin pre-command\n' },
    ],
    [
      'runs its version from the PATH',
      { PATH: installed(version) },
      { stdout: 'installed plugin pre-command\n' },
    ],
    [
      'runs no other version',
      { PATH: installed('0.9.0') },
      { code: 1, stderr: expect.stringContaining('no dist/') },
    ],
  ])('%s', async (_, env, expected) => {
    expect(
      await (await startJob()).hook('pre-command', { generate: 'pipeline' }, { plugin, env }),
    ).toMatchObject(expected);
  });
});
