import { chmodSync, existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Staging } from '../../src/edge/archive/staging.js';
import { onCleanup } from '../support/cleanup.js';
import { containmentContract } from './contract.js';
import { contentsOf, folderOf, startJob, tar } from './support.js';

const archiveOf = (files) => tar(folderOf(files), '-cf', '-', '.');

async function downloading(artifacts, args, { files, env } = {}) {
  const [{ run, addArtifact, buildkite }, dir] = [await startJob(), folderOf(files)];
  for (const [name, content] of Object.entries(artifacts)) addArtifact(name, content);
  const { code, stderr } = await run(dir, ['download', ...args], { env: env?.(buildkite) });
  return { code, stderr, files: contentsOf(dir) };
}

containmentContract();

test('archives join what is there, the later wins, and another file is saved as it is', async () => {
  const artifacts = {
    'deep/a.tar': archiveOf({ 'lib/a': 'a', 'lib/both': 'a', was: { link: 'lib' }, empty: 'file' }),
    'b.tar': archiveOf({ 'lib/both': 'b' }),
    'reports/x.zip': 'zip',
  };
  const files = { 'lib/own': 'own', 'lib/a': 'old', was: 'a file', empty: {} };
  expect((await downloading(artifacts, Object.keys(artifacts), { files })).files).toEqual({
    ...{ 'lib/a': 'a', 'lib/both': 'b', 'lib/own': 'own' },
    ...{ was: { link: 'lib' }, empty: 'file', 'reports/x.zip': 'zip' },
  });
});

test('a wildcard unpacks every archive that it matches', async () => {
  const artifacts = {
    'parts/1.tar': archiveOf({ a: '' }),
    'parts/2.tar': archiveOf({ b: '' }),
    'parts/c': '',
  };
  expect((await downloading(artifacts, ['parts/*.tar'])).files).toEqual({ a: '', b: '' });
  expect((await downloading(artifacts, ['parts/*'])).files).toEqual({ a: '', b: '', 'parts/c': '' });
});

test('a folder that has files is not given up for a file', async () => {
  const files = { 'lib/own': 'own' };
  const stderr = expect.stringContaining('/lib is in the way');
  expect(await downloading({ 'a.tar': archiveOf({ lib: '' }) }, ['a.tar'], { files })).toEqual({
    code: 1,
    stderr,
    files,
  });
});

test('a read-only folder stays so, and can be downloaded over', async () => {
  const [{ run }, from, to] = [await startJob(), folderOf({ 'mod/x/a': 'a' }), folderOf()];
  chmodSync(join(from, 'mod/x'), 0o555);
  onCleanup(() => [from, to].forEach((dir) => chmodSync(join(dir, 'mod/x'), 0o755)));
  await run(from, ['upload', 'a.tar', 'mod']);
  for (let times = 0; times < 2; times++) {
    expect(await run(to, ['download', 'a.tar'])).toMatchObject({ code: 0 });
    expect([contentsOf(to), statSync(join(to, 'mod/x')).mode & 0o777]).toEqual([{ 'mod/x/a': 'a' }, 0o555]);
  }
});

const hasSecondVolume = existsSync('/dev/shm') && statSync('/dev/shm').dev !== statSync(tmpdir()).dev;
(hasSecondVolume ? test : test.skip)('files are copied into a folder that is another volume', () => {
  const files = { 'a/run': { executable: 'x' }, 'a/link': { link: 'run' }, 'a/empty': {}, b: 'b' };
  const volume = mkdtempSync('/dev/shm/monofo-ts-');
  onCleanup(() => rmSync(volume, { recursive: true }));
  const staging = new Staging(volume);
  staging.moveIntoPlace(folderOf(files));
  staging.remove();
  expect(contentsOf(volume)).toEqual(files);
});

test('one failure fails the step, each is told, and nothing is unpacked', async () => {
  const artifacts = { 'good.tar': archiveOf({ a: '' }), 'bad.tar.gz': 'text' };
  const result = await downloading(artifacts, ['good.tar', 'bad.tar.gz', 'gone.tar']);
  const stderr = expect.stringMatching(
    /Cannot download bad.tar.gz: gzip failed.*\n.*Cannot download gone.tar/,
  );
  expect(result).toEqual({ code: 1, stderr, files: {} });
});

test.each([
  ['a.catar.caibx', "desync's format"],
  ['../a.tar', 'Cannot download "../a.tar"'],
])('%s is refused', async (name, message) => {
  expect(await downloading({}, [name])).toEqual({
    code: 1,
    stderr: expect.stringContaining(message),
    files: {},
  });
});

describe('MONOFO_ARTIFACT_<N>_', () => {
  test.each([
    ['build/node-modules.v2.tar', 'NODE_MODULES'],
    ['webApp2.tar', 'WEBAPP2'],
    ['webApp2.tar', 'WEB_APP_2'],
  ])('BUILD_ID takes %s from another build, as %s', async (name, stem) => {
    const env = (buildkite) => {
      const { id } = buildkite.addBuild({ artifacts: { [name]: archiveOf({ a: 'theirs' }) } });
      return { [`MONOFO_ARTIFACT_${stem}_BUILD_ID`]: id };
    };
    const artifacts = { [name]: archiveOf({ a: 'ours' }), 'b.tar': archiveOf({ b: 'ours' }) };
    expect((await downloading(artifacts, [name, 'b.tar'], { env })).files).toEqual({
      a: 'theirs',
      b: 'ours',
    });
  });

  test.each([
    [{ A_SOFT_FAIL: '1', GONE_SOFT_FAIL: 'true' }, 0, 'warning: Cannot download gone.tar'],
    [{ A_SKIP: '1', GONE_SKIP: '1' }, 0, 'Skipped gone.tar'],
    [{ A_SOFT_FAIL: '1', GONE_SOFT_FAIL: 'false' }, 1, 'error: Cannot download gone.tar'],
    [{ A_SKIP: '1', GONE_BUILD_ID: 'unknown' }, 1, 'this build has no base'],
  ])('%j exits with %i', async (variables, code, message) => {
    const env = () =>
      Object.fromEntries(Object.entries(variables).map(([k, v]) => [`MONOFO_ARTIFACT_${k}`, v]));
    const artifacts = { 'a.tar': archiveOf({ a: '' }).subarray(0, 1024), 'b.tar': archiveOf({ b: '' }) };
    expect(await downloading(artifacts, ['a.tar', 'gone.tar', 'b.tar'], { env })).toEqual({
      code,
      stderr: expect.stringContaining(message),
      files: code === 0 ? { b: '' } : {},
    });
  });
});
