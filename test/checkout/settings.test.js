import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../support/cleanup.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { greenRepo, planned, under } from './support.js';

/** In `app/`, one merge broke `a` and another undid that; `b` has changed, and `c` has not. */
const started = (async () => {
  const files = { ...components({ a: {}, b: {}, c: {} }), 'a/x': 'good', 'c/x': '' };
  const { repo, inBuild } = await greenRepo(under('app', files));
  const base = repo.head();
  for (const text of ['broken', 'good']) {
    repo.git('checkout', '--quiet', '-b', text);
    repo.commit({ 'app/a/x': text });
    repo.git('checkout', '--quiet', 'main');
    repo.git('merge', '--quiet', '--no-ff', '--no-edit', text);
  }
  repo.commit({ 'app/b/é': '' });
  return { repo, base, inBuild };
})();

async function expectUnmoved(env) {
  const { repo, base, inBuild } = await started;
  const args = ['-C', 'app'];
  const expected = { running: ['a', 'b'], changedFiles: ['a/x', 'b/é'], stderr: '' };
  expect(await inBuild({ args, env })).toMatchObject(expected);
  utimesSync(join(repo.dir, 'app/c/x'), 1, 1);
  expect(await planned(repo.dir, { args: [...args, '--base', base], env })).toMatchObject(expected);
}

test.each([
  'log.diffMerges=combined',
  'log.diffMerges=remerge',
  'log.diffMerges=off',
  'diff.orderFile=missing',
  'diff.autoRefreshIndex=false',
  'diff.relative=false diff.renames=copies diff.external=false diff.noprefix=true core.quotePath=true',
  'color.ui=always log.decorate=full log.showSignature=true log.follow=true format.pretty=fuller',
  'i18n.logOutputEncoding=UTF-16 log.showRoot=false core.abbrev=4 status.showUntrackedFiles=no',
])('git’s setting %s changes nothing', async (settings) => {
  const variables = settings.split(' ').flatMap((setting, index) => [
    [`GIT_CONFIG_KEY_${index}`, setting.split('=')[0]],
    [`GIT_CONFIG_VALUE_${index}`, setting.split('=')[1]],
  ]);
  await expectUnmoved({ ...Object.fromEntries(variables), GIT_CONFIG_COUNT: String(variables.length / 2) });
});

test.each([
  ['of `git -c`', () => ({ GIT_CONFIG_PARAMETERS: "'log.diffMerges=off'" })],
  ['of a commit hook', () => ({ GIT_INDEX_FILE: '.git/index', GIT_PREFIX: '' })],
  ['of a hook in a worktree', ({ dir }) => ({ GIT_DIR: `${dir}/.git`, GIT_INDEX_FILE: `${dir}/.git/index` })],
  ['of a hook in a submodule', ({ dir }) => ({ GIT_DIR: `${dir}/.git`, GIT_WORK_TREE: '.' })],
  ['of another repository’s hook', () => ({ GIT_DIR: `${createRepo({ x: '' }).dir}/.git` })],
  ['of an empty index', () => ({ GIT_INDEX_FILE: join(tempDir(), 'index') })],
])('the variables %s change nothing', async (_, envOf) => {
  await expectUnmoved(envOf((await started).repo));
});

test('a replaced commit counts as it was pushed', async () => {
  const { repo, inBuild } = await greenRepo(components({ a: {}, b: {} }));
  const base = repo.head();
  repo.commit({ 'a/x': '' });
  repo.git('replace', base, repo.git('commit-tree', '-m', 'Other', 'HEAD^{tree}'));
  expect((await inBuild()).running).toEqual(['a']);
});

test('GIT_DIR still finds the repository of a folder that has no .git', async () => {
  const repo = createRepo(components({ a: {}, b: {} }));
  const folder = { dir: tempDir() };
  repo.write.call(folder, { ...components({ a: {}, b: {} }), 'a/x': '' });
  expect((await planned(folder.dir, { env: { GIT_DIR: `${repo.dir}/.git` } })).running).toEqual(['a']);
});
