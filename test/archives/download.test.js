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
