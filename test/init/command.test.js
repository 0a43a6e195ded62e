import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { monofo } from '../support/cli.js';
import { createRepo } from '../support/repo.js';
import { flat, initialised, PIPELINE, written } from './support.js';

const steps = [{ label: 'api', command: 'make', if_changed: 'api/**' }];
const FILES = { [PIPELINE]: { steps }, 'api/main.c': '' };

async function refusal(repo, args = []) {
  const before = repo.git('status', '--porcelain', '--untracked-files=all');
  const { code, stderr } = await monofo(['init', ...args], { cwd: repo.dir });
  expect([code, repo.git('status', '--porcelain', '--untracked-files=all')]).toEqual([1, before]);
  return flat(stderr);
}

test('--dry-run prints the very files, and writes none', async () => {
  const repo = createRepo(FILES);
  const { code, stdout } = await monofo(['init', '--dry-run'], { cwd: repo.dir });
  expect([code, repo.git('status', '--porcelain')]).toEqual([0, '']);
  const { 'pipeline.yml': old, ...added } = (await initialised(FILES)).texts;
  expect(old).toBe(written(repo)['pipeline.yml']);
  expect(Object.keys(added)).toEqual(['monofo.yml', 'pipeline.01-api.yml']);
  for (const [name, text] of Object.entries(added)) expect(stdout).toContain(`# .buildkite/${name}\n${text}`);
});

describe('it overwrites nothing', () => {
  test.each([
    ['.buildkite/monofo.yml', 'ignore: docs/\n'],
    ['.buildkite/monofo.yaml', 'broken: [\n'],
    ['api/pipeline.yml', { monorepo: { matches: 'api/' }, steps: [{ command: 'make' }] }],
  ])('where there is %s', async (file, content) => {
    expect(await refusal(createRepo({ ...FILES, [file]: content }))).toContain(
      `already set up here, in ${file}`,
    );
  });

  test("nor another tool's file of the same name, and leaves no half behind", async () => {
    const repo = createRepo({ ...FILES, '.buildkite/pipeline.01-api.yml': 'theirs: true\n' });
    expect(await refusal(repo)).toContain('Cannot create .buildkite/pipeline.01-api.yml');
  });

  test('nor what a link leads to', async () => {
    const repo = createRepo(FILES);
    symlinkSync('../elsewhere.yml', join(repo.dir, '.buildkite/monofo.yml'));
    expect(await refusal(repo)).toContain('Cannot create .buildkite/monofo.yml');
  });
});

describe('the pipeline to convert', () => {
  test.each(['.buildkite/pipeline.yaml', 'buildkite.yml', '.buildkite/pipeline.json', 'ci/workflows/pr.yml'])(
    'may be %s',
    async (file) => {
      expect((await initialised({ [file]: { steps } })).said).toContain(
        `1 component to .buildkite, from ${file}`,
      );
    },
  );

  test('has to be named where there are several', async () => {
    const files = { '.buildkite/pr.yml': { steps }, '.buildkite/main.yml': { steps } };
    expect(await refusal(createRepo(files))).toMatch(/main.yml, .buildkite\/pr.yml Choose one with --from/);
    expect((await initialised(files, ['--from', '.buildkite/pr.yml'])).said).toContain(
      'from .buildkite/pr.yml',
    );
  });

  test.each([
    ['There is no workspace', { [PIPELINE]: '# if_changed: a\nsteps: [{ command: make }]\n' }, []],
    ['does not use "if_changed"', { 'a.yml': 'steps: []\n' }, ['--from', 'a.yml']],
    ['Cannot read b.yml', { 'a.yml': '' }, ['--from', 'b.yml']],
    [
      'pipeline.yml:2:17: error: ***.go names no anchor',
      { [PIPELINE]: 'steps:\n  - if_changed: ***.go\n' },
      [],
    ],
    ['This is not UTF-8', { [PIPELINE]: Buffer.from('- { label: café, if_changed: a }\n', 'latin1') }, []],
    ['more than one YAML document', { [PIPELINE]: '- if_changed: a\n---\n- wait\n' }, []],
    ['Nothing was written, as the files would have', { [PIPELINE]: [{ ...steps[0], key: 'a b' }] }, []],
  ])('is refused: %s', async (message, files, args) => {
    expect(await refusal(createRepo(files), args)).toContain(message);
  });

  test("is refused below the repository's root, where its paths would mean other files", async () => {
    const repo = createRepo({ [`sub/${PIPELINE}`]: { steps } });
    mkdirSync(join(repo.dir, 'other'));
    expect(await refusal(repo, ['-C', 'sub'])).toContain('Add -C ..');
  });
});
