import { startBuildkite } from '../support/buildkite/index.js';
import { minimalEnv } from '../support/environment.js';
import { fencedBlocks, filesOf } from '../support/markdown.js';
import { repoFromFixture } from '../support/repo.js';
import { run } from '../support/run.js';
import { installLibrary, jestIn } from '../support/user-project.js';

// The built package, as a user's project loads it.

const page = fencedBlocks('docs/library.md');
const repo = repoFromFixture('workspace');
installLibrary(repo.dir);
repo.commit({ ...filesOf(page), 'infra/plan.sh': 'echo "Planned $1"\n' });

test("the page's script and command make a build, and fail it when the script fails", async () => {
  const bk = await startBuildkite();
  const command = page.find(({ language }) => language === 'sh').text;
  bk.addBuild({ state: 'passed', branch: 'main', commit: repo.head() });
  repo.commit({ 'infra/eu/main.tf': '' });
  const { state, ran } = await bk.build(repo, { command });
  expect([state, ran.toSorted()]).toEqual(['passed', ['monorepo-record', 'plan-eu']]);

  const broken = repo.clone();
  broken.commit({ '.buildkite/monofo.yml': 'ignor: docs/' });
  expect(await bk.build(broken, { command })).toMatchObject({
    state: 'failed',
    log: expect.stringContaining('"ignor"'),
  });
});

test('it prints nothing and leaves the process alone, on warnings and errors too', async () => {
  const script = `
    import assert from 'node:assert';
    const state = () => JSON.stringify([process.env, process.cwd(), process.exitCode, process.eventNames()]);
    const before = state();
    process.chdir = assert.fail;
    const { generate, MonofoError } = await import('monofo-ts');
    const extraComponents = () => [{ monorepo: { name: 'x', pure: true }, env: { A: 'b' }, steps: [{ command: 'x' }] }];
    const env = { ...process.env, BUILDKITE: 'true', BUILDKITE_PIPELINE_SLUG: 'market', AWS_REGION: 'eu-west-1' };
    const { warnings } = await generate({ cwd: '..', env, extraComponents });
    assert.match(JSON.stringify(warnings), /no base.*cache/i);
    await assert.rejects(generate(), MonofoError);
    assert.equal(state(), before);`;
  const options = { cwd: `${repo.dir}/apps`, env: minimalEnv };
  expect(await run(process.execPath, ['--input-type=module', '--eval', script], options)).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
});

test('a CommonJS jest test loads it by dynamic import', async () => {
  repo.write({
    'dynamic.test.js': `test('a leaf', async () => {
      const { generate } = await import('monofo-ts');
      const { pipeline } = await generate({ env: {}, branch: 'feature', changedFiles: ['apps/api/x'] });
      expect(pipeline.steps.map(({ key }) => key)).toStrictEqual(['api-test', 'api-pack']);
    });`,
  });
  const env = { NODE_OPTIONS: '--experimental-vm-modules' };
  expect(await jestIn(repo.dir, ['dynamic.test.js'], env)).toBe('1 passed, 1 total');
});

test("the page's CommonJS jest test needs no flag", async () => {
  expect(await jestIn(repo.dir, ['ci.test.cjs'])).toBe('1 passed, 1 total');
});
