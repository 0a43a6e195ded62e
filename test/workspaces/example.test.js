import { readFileSync } from 'node:fs';
import { startBuildkite } from '../support/buildkite/index.js';
import { repoFromFixture } from '../support/repo.js';

const stepsOf = (...names) => names.flatMap((name) => [`${name}-pack`, `${name}-test`]).sort();
const ALL = stepsOf('api', 'money', 'ui', 'web');

let bk, repo;

/** Starts from a green build of main. */
beforeEach(async () => {
  bk = await startBuildkite({ slug: 'market' });
  repo = repoFromFixture('workspace');
  bk.addBuild({ state: 'passed', branch: 'main', commit: repo.head() });
});

async function passingBuild(options) {
  const build = await bk.build(repo, options);
  expect(build).toMatchObject({ state: 'passed', errors: [] });
  return { ...build, ran: build.jobs.flatMap(({ key }) => key ?? []).sort() };
}

test('a library changed: it and all that depend on it run, and the deploy comes last', async () => {
  repo.commit({ 'packages/money/rates.js': '' });
  const build = await passingBuild();
  expect(build.ran).toEqual([...ALL, 'deploy'].sort());
  expect(build.mustFinishBefore('web-test', 'deploy')).toBe(true);
  expect(build.mustFinishBefore('api-test', 'deploy')).toBe(true);
});

test('a library broken: its dependant catches it, and nothing is deployed', async () => {
  repo.commit({
    'packages/ui/index.js': 'export const priceTag = String;\n',
    'packages/ui/test.js': '',
  });
  const build = await bk.build(repo);
  expect(build.state).toBe('failed');
  expect(build.job('web-test').exitStatus).toBe(1);
  expect(build.job('deploy')).toBeUndefined();
});

test('a leaf changed', async () => {
  repo.commit({ 'apps/api/routes.js': '' });
  expect((await passingBuild({ branch: 'feature' })).ran).toEqual(stepsOf('api'));
});

test('docs only', async () => {
  repo.commit({ 'docs/logo.svg': '', 'packages/money/README.md': '' });
  expect((await passingBuild()).ran).toEqual(['nothing-to-do']);
});

test('a package added', async () => {
  repo.commit({
    'packages/tax/package.json': { name: '@market/tax', dependencies: { '@market/money': '*' } },
    'packages/tax/index.js': '',
    'packages/tax/test.js': '',
  });
  expect((await passingBuild()).ran).toEqual(stepsOf('tax'));
});

test('a release branch runs all but the deploy, which is for main', async () => {
  repo.commit({});
  expect((await passingBuild({ branch: 'release/1.0' })).ran).toEqual(ALL);
});

test('made pure, a package that passed on a branch is not run again on main, but is deployed', async () => {
  const file = '.buildkite/pipeline.packages.yml';
  const template = readFileSync(`${repo.dir}/${file}`, 'utf8').replace(
    'monorepo:',
    'monorepo:\n  pure: true',
  );
  bk.addBuild({ state: 'passed', branch: 'main', commit: repo.commit({ [file]: template }) });
  repo.commit({ 'apps/api/routes.js': '' });
  expect((await passingBuild({ branch: 'feature' })).ran).toEqual(expect.arrayContaining(stepsOf('api')));
  expect((await passingBuild()).ran).toEqual(['deploy']);
});

test('[ci:api/test] runs that step alone, and the next build runs the rest', async () => {
  repo.commit({ 'apps/api/routes.js': '', 'apps/web/style.css': '' }, 'Try a route [ci:api/test]');
  expect((await passingBuild({ branch: 'feature' })).ran).toEqual(['api-test']);
  repo.commit({}, 'Finish');
  expect((await passingBuild({ branch: 'feature' })).ran).toEqual(stepsOf('api', 'web'));
});
