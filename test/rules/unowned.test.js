import { annotationOf } from '../../src/compute/report/annotation.js';
import { monofo } from '../support/cli.js';
import { errorsIn, generateIn, runningIn } from '../support/generate.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { afterCommit } from '../support/workspaces.js';

const repoWith = (rules, more) =>
  createRepo({
    '.buildkite/monofo.yml': { ignore: '*.md', run_all_on: 'Makefile', ...rules },
    ...components({ a: { matches: ['a/', '!a/old/'] }, b: { affected_by: 'a' }, c: {}, ...more }),
    'stray.txt': '',
  });

test('by default they run nothing, and the plan and the log name them', async () => {
  const repo = repoWith({}, { lint: { matches: true } });
  const changedFiles = [
    'README.md',
    'Makefile',
    'a/x',
    'a/old/x',
    '.buildkite/pipeline.c.yml',
    'tsconfig.json',
  ];
  expect((await generateIn(repo, { changedFiles })).plan.unownedFiles).toEqual(['a/old/x', 'tsconfig.json']);
  expect(await runningIn(repo, { changedFiles: ['tsconfig.json'] })).toEqual({ lint: 'always' });

  const call = (command) =>
    monofo([command, '--changed-files', '-'], { cwd: repo.dir, input: 'tsconfig.json' });
  expect((await call('pipeline')).stderr).toContain('Changed, but counted by no component: tsconfig.json');
  expect((await call('plan')).stdout).toMatch(/^Unowned +tsconfig.json$/m);
});

test('the annotation names them, as text', () => {
  const { body } = annotationOf({}, { decisions: new Map() }, [], (text) => text, ['<b>.json']);
  expect(body).toContain('counted by no component: &#60;b&#62;.json');
});

test.each([
  ['run-all', ['a', 'b', 'c']],
  [['a'], ['a', 'b']],
])('with unowned: %j they change %j, and the hashes too', async (unowned, expected) => {
  const repo = repoWith({ unowned });
  const { names, why } = await afterCommit(repo, { 'stray.txt': null, 'tsconfig.json': '' });
  expect(names).toEqual(expected);
  expect(why.a).toBe('stray.txt and 1 more changed, which no component counts');
  expect((await afterCommit(repo, { 'README.md': '', 'c/x': '' })).names).toEqual(['c']);
});

test('with unowned: fail they are an error, but may be deleted', async () => {
  const repo = repoWith({ unowned: 'fail' });
  const base = repo.head();
  repo.commit({ 'stray.txt': null, 'a/x': '' });
  expect(await runningIn(repo, { base })).toEqual({ a: 'changed', b: 'affected' });
  repo.commit({ 'new.txt': '' });
  expect(await errorsIn(repo, { base, changedFiles: undefined })).toEqual([
    expect.stringMatching(/^No component counts new.txt \(unowned: fail\) \| Add each to/),
  ]);
});
