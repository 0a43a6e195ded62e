import { symlinkSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { tempDir } from '../support/cleanup.js';
import { components, decided } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const FILE = 'monorepo:\n  matches: src/\nsteps:\n  - command: echo é\n';
const names = async (repo, env) => Object.keys((await decided(repo, { env, changedFiles: [] })).reasons);

test('components are found wherever git or .buildkite has them, and named by file or folder', async () => {
  const repo = createRepo({
    '.gitignore': 'ignored/\n*.generated.yml\n',
    'pipeline.yml': FILE,
    'deep/down/pipeline.tracked.yaml': FILE.replace('monorepo', 'monofo'),
    'folder/pipeline.yml': FILE,
    'pipeline.x.yml': { monorepo: { name: 'renamed' } },
    'pipeline.deleted.yml': FILE,
    'a/node_modules/b/pipeline.vendored.yml': FILE,
  });
  repo.write({
    'pipeline.untracked.yml': FILE,
    '.buildkite/pipeline.made.generated.yml': FILE,
    'ignored/pipeline.ignored.yml': FILE,
    'pipeline.deleted.yml': null,
  });
  expect((await names(repo)).sort()).toEqual(
    [basename(repo.dir), 'folder', 'made.generated', 'renamed', 'tracked', 'untracked'].sort(),
  );
});

test('other tools’ files are left alone, even if they are not YAML', async () => {
  const repo = createRepo({
    ...components({ a: {} }),
    '.buildkite/pipeline.yml': 'steps:\n  - command: npx monofo-ts pipeline\n',
    'chart/pipeline.yaml': '{{- if .Values.monorepo }}\n\tkind: [\n',
    'chart/pipeline-values.yaml': 'build:\n  monorepo:\n    matches: a/\n',
    'pipeline.writer.yml':
      'steps:\n  - command: |\n      cat <<END\n      monorepo:\n        matches: a/\n      END\n',
    'pipeline.binary.yml': Buffer.from([0xff, 0, 1, 0xfe]),
  });
  const { reasons, warnings } = await decided(repo);
  expect([reasons, warnings]).toEqual([{ a: 'unchanged' }, []]);
});

test('PIPELINE_FILE_GLOB and PIPELINE_FILE_IGNORE_GLOB replace the defaults', async () => {
  const files = ['pipeline.a.yml', 'ci/b.yml', 'ci/old/c.yml', 'ci/d.draft.yml', 'ci/node_modules/e.yml'];
  const repo = createRepo(Object.fromEntries(files.map((file) => [file, FILE])));
  const env = { PIPELINE_FILE_GLOB: 'ci/**/*.yml', PIPELINE_FILE_IGNORE_GLOB: 'ci/old/**:*.draft.yml' };
  expect(await names(repo, env)).toEqual(['b', 'e']);
});

describe('a linked file', () => {
  /** It leads through a linked folder and a second link. */
  function linked() {
    const repo = createRepo({ ...components({ b: {} }), 'shared/steps.yml': FILE });
    symlinkSync('../ci/current.yml', join(repo.dir, '.buildkite/pipeline.a.yml'));
    symlinkSync('shared', join(repo.dir, 'ci'));
    symlinkSync('steps.yml', join(repo.dir, 'shared/current.yml'));
    repo.commit();
    return repo;
  }

  test.each(['ci', 'shared/current.yml', 'shared/steps.yml'])('changes with %s', async (file) => {
    expect((await decided(linked(), { changedFiles: [file] })).running).toEqual(['a']);
  });

  test.each(['.buildkite', 'shared', 'neither'])('is read where a sparse checkout has %s', async (folder) => {
    const repo = linked();
    repo.git('sparse-checkout', 'set', folder);
    expect((await decided(repo, { changedFiles: ['shared/steps.yml'] })).running).toEqual(['a']);
  });

  test('is an error if it leads nowhere, but may be deleted', async () => {
    const repo = linked();
    repo.commit({ 'shared/steps.yml': null });
    await expect(names(repo)).rejects.toThrow(
      'pipeline.a.yml is a link to shared/steps.yml, which is no file',
    );
    unlinkSync(join(repo.dir, '.buildkite/pipeline.a.yml'));
    expect(await names(repo)).toEqual(['b']);
  });

  test('may hold the rules, which change every component', async () => {
    const repo = createRepo({ ...components({ a: {} }), 'rules.yml': { ignore: ['docs/'] } });
    symlinkSync('../rules.yml', join(repo.dir, '.buildkite/monofo.yml'));
    repo.commit();
    expect((await decided(repo, { changedFiles: ['rules.yml'] })).running).toEqual(['a']);
  });
});

test('a file in a submodule of .buildkite changes with the submodule', async () => {
  const repo = createRepo(components({ b: {} }));
  repo.git('submodule', 'add', '--quiet', createRepo({ 'pipeline.a.yml': FILE }).url, '.buildkite/shared');
  expect((await decided(repo, { changedFiles: ['.buildkite/shared'] })).running).toEqual(['a']);
});

test('a folder that is no repository will do, given the changed files', async () => {
  const folder = { dir: tempDir() };
  createRepo().write.call(folder, components({ a: {}, b: {} }));
  expect((await decided(folder, { changedFiles: ['./b/x'] })).running).toEqual(['b']);
});

test.each([
  ['UTF-8 with a BOM', Buffer.from(`\uFEFF${FILE}`)],
  ['UTF-16LE', Buffer.from(`\uFEFF${FILE}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\uFEFF${FILE}`, 'utf16le').swap16()],
  ['CRLF', FILE.replaceAll('\n', '\r\n')],
])('%s reads the same', async (_, bytes) => {
  const { pipeline } = await decided(createRepo({ 'pipeline.a.yml': bytes }), { changedFiles: ['src/x'] });
  expect(pipeline.steps).toEqual([{ command: 'echo é' }]);
});
