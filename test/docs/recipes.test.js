import { startBuildkite } from '../support/buildkite/index.js';
import { minimalEnv } from '../support/environment.js';
import { generateIn, runningIn } from '../support/generate.js';
import { closedEndpoint } from '../support/loopback.js';
import { fencedBlocks, filesOf } from '../support/markdown.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';
import { installLibrary, jestIn } from '../support/user-project.js';

const recipes = fencedBlocks('docs/recipes.md');
const offline = {
  npm_config_offline: 'true',
  npm_config_registry: closedEndpoint,
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};
const pack = (name, dependencies) => ({
  name,
  version: '1.0.0',
  dependencies,
  scripts: { test: `echo ${name} is fine` },
});
const project = (files) =>
  createRepo({
    '.gitignore': 'node_modules\n',
    'package.json': { workspaces: ['apps/*', 'packages/*'] },
    'packages/ui/package.json': pack('@acme/ui'),
    'apps/api/package.json': pack('@acme/api'),
    'apps/web/package.json': pack('@acme/web', { '@acme/ui': '*' }),
    'scripts/deploy.sh': 'echo "Deployed $1"\n',
    ...files,
  });

test('a library is tested with its app, the app is deployed, and the other pipeline is triggered', async () => {
  const [bk, repo] = [await startBuildkite(), project(filesOf(recipes))];
  await run('npm', ['install', '--package-lock-only'], { cwd: repo.dir, env: { ...minimalEnv, ...offline } });
  bk.addBuild({ state: 'passed', branch: 'main', commit: repo.commit() });
  repo.commit({ 'packages/ui/index.js': '' });

  const build = await bk.build(repo, { agentEnv: offline });
  expect(build.state).toBe('passed');
  expect(build.ran.toSorted()).toEqual(['deploy-web', 'smoke', 'ui-test', 'web-test']);
  expect(build.log).not.toMatch(/warning/);
  expect(build.job('web-test').log).toMatch(/^@acme\/web is fine$/m);
  expect(build.job('deploy-web').log).toBe('Deployed web\n');
  expect(build.mustFinishBefore('web-test', 'deploy-web')).toBe(true);
  expect(build.mustFinishBefore('deploy-web', 'smoke')).toBe(true);
});

test("the tests of the rules pass in a user's jest, whatever build runs them", async () => {
  const { dir } = project(filesOf(recipes));
  installLibrary(dir);
  const { text } = recipes.find(({ language }) => language === 'sh');
  const [, NODE_OPTIONS, file] = /^NODE_OPTIONS=(\S+) npx jest (\S+)\n$/.exec(text);
  const env = { NODE_OPTIONS, BUILDKITE: 'true', BUILDKITE_BRANCH: 'other', PIPELINE_RUN_ALL: '1' };
  expect(await jestIn(dir, [file], env)).toBe('4 passed, 4 total');
});

test('the examples of the pages on rules and for_each work together', async () => {
  const [{ text: workspace }] = recipes;
  const repo = project({
    '.buildkite/pipeline.packages.yml': workspace,
    'services/mail/Dockerfile': '',
    ...filesOf(['docs/rules.md', 'docs/for-each.md'].flatMap(fencedBlocks)),
  });
  const changedFiles = ['services/mail/Dockerfile', 'apps/api/x', 'apps/web/README.md'];
  expect((await generateIn(repo, { changedFiles })).warnings).toEqual([]);
  expect(await runningIn(repo, { changedFiles })).toEqual({
    api: 'changed',
    deploy: 'affected',
    'image-mail': 'changed',
  });
});
