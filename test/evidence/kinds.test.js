import { step } from '../support/monorepo.js';
import { flaky, project } from './support.js';

// Builds that no push set off.

const PUBLISH = { steps: [step('test'), step('publish', { if: 'build.tag != null' })] };

test.each([undefined, { reuse: true }])(
  'tagging a built commit publishes it, with the rules %j',
  async (rules) => {
    const { ran, reasons } = await project({ lib: PUBLISH, docs: {} }, rules);
    await ran();
    expect(await reasons({ branch: 'v1', tag: 'v1' })).toEqual({ lib: 'condition', docs: 'unchanged' });
    for (const tag of ['v1', 'v2']) expect(await ran({ tag })).toEqual(['publish', 'test']);
    expect(await ran()).toEqual(['nothing-to-do']);
  },
);

test.each([
  ['ui', { DEPLOY: '1' }, 'build.env("DEPLOY") == "1"', 'condition'],
  ['ui', {}, 'build.env("DEPLOY") == "1"', 'unchanged'],
  ['api', { DEPLOY: '1' }, '"$DEPLOY" == "1"', 'condition'],
  ['schedule', {}, 'build.source == "schedule"', 'condition'],
  ['schedule', {}, 'build.branch == "main"', 'unchanged'],
  ['trigger_job', {}, 'build.creator.teams includes "ops"', 'condition'],
  ['ui', {}, 'nonsense(', 'condition'],
  ['webhook', { DEPLOY: '1' }, 'build.env("DEPLOY") == "1"', 'unchanged'],
])('a build from %s with %j, and `if: %s`, is %s', async (source, env, condition, reason) => {
  const { repo, buildkite, reasons } = await project({ a: { steps: [step('a', { if: condition })] } });
  buildkite.addBuild({ commit: repo.head() });
  expect(await reasons({ source, env })).toEqual({ a: reason });
});

test('a scheduled build does not settle a step that it left out', async () => {
  const deploy = { steps: [step('test'), step('deploy', { if: 'build.source != "schedule"' })] };
  const { ran, reasons, edit } = await project({ deploy });
  await ran();
  await ran({ source: 'schedule' });
  expect(await reasons()).toEqual({ deploy: 'unchanged' });
  edit('deploy');
  expect(await ran({ source: 'schedule' })).toEqual(['test']);
  expect(await reasons()).toEqual({ deploy: 'pending' });
  expect([await ran(), await ran()]).toEqual([['deploy', 'test'], ['nothing-to-do']]);
});

test.each(['schedule', 'webhook'])(
  'a green build from %s that we did not generate is no base',
  async (source) => {
    const { build, ran, edit } = await project({ api: { steps: [flaky('api')] }, web: {} });
    await build();
    edit('api');
    await build({ env: { FAIL: 'api' } });
    expect((await build({ source, command: 'echo other steps' })).state).toBe('passed');
    expect(await ran()).toEqual(['api']);
  },
);

test('nor is a scheduled one before the first record', async () => {
  const { repo, buildkite, edit, decide } = await project({ api: {} });
  const pushed = buildkite.addBuild({ commit: repo.head() });
  buildkite.addBuild({ commit: edit('api'), source: 'schedule' });
  expect((await decide()).plan.base.buildId).toBe(pushed.id);
});

describe('a nightly', () => {
  test('with nothing to do warns, and names the cure', async () => {
    const { build } = await project({ a: {} });
    await build();
    expect((await build({ source: 'schedule' })).log).toMatch(
      /has nothing to do\n.*when: schedule, run: all/,
    );
  });

  test('runs everything with version 2, past the cache', async () => {
    const { build, reasons } = await project({ a: { pure: true }, b: {} }, { version: 2 });
    await build();
    expect(await reasons({ source: 'schedule' })).toEqual({ a: 'build-policy', b: 'build-policy' });
  });
});

test('the first build policy that matches applies', async () => {
  const builds = [
    { label: 'quick', run: 'changed' },
    { label: 'full-ci', run: ['e2e'] },
    { when: ['pull-request', 'tag'], run: ['docs'] },
  ];
  const { build, decide } = await project({ docs: {}, e2e: {} }, { builds });
  await build();
  const running = async (labels) =>
    (
      await decide({
        branch: 'topic',
        pullRequest: true,
        agentEnv: { BUILDKITE_PULL_REQUEST_LABELS: labels },
      })
    ).running;
  expect([await running('bug,full-ci'), await running('full-ci,quick'), await running('')]).toEqual([
    ['e2e'],
    [],
    ['docs'],
  ]);
  expect((await decide()).running).toEqual([]);
});

describe('a Rebuild', () => {
  const sections = { a: { pure: true }, b: { steps: [flaky('b')] }, c: {} };

  test('of a green build runs what that ran, past the cache', async () => {
    const { build, ran, edit } = await project(sections, { reuse: true });
    await build();
    edit('a', 'b');
    expect(await ran({ source: 'ui', rebuildOf: await build() })).toEqual(['a', 'b']);
  });

  test('of a red build runs what has not passed', async () => {
    const { build, ran, edit } = await project(sections, { reuse: true });
    await build();
    edit('a', 'b');
    expect(await ran({ source: 'ui', rebuildOf: await build({ env: { FAIL: 'b' } }) })).toEqual(['b']);
  });

  test('finds its original beyond the first page, and runs everything if that has no record', async () => {
    const { repo, buildkite, build, decide, edit } = await project(sections);
    const unrecorded = buildkite.addBuild({ commit: repo.head() });
    edit('c');
    const original = await build();
    for (let count = 0; count < 120; count++) buildkite.addBuild({ meta_data: original.metaData });
    expect((await decide({ rebuildOf: original })).running).toEqual(['c']);
    expect((await decide({ rebuildOf: unrecorded })).running).toEqual(['a', 'b', 'c']);
  });
});

describe('commit statuses', () => {
  const status = (context) => ({ github_commit_status: { context } });
  const reporting = (key, entry, fields) => ({ steps: [step(key, { notify: [entry], ...fields })] });

  test('those of skipped steps are reported by one job, unless the step is in doubt', async () => {
    const { build, decide, edit } = await project({
      a: reporting('a', status('a')),
      check: reporting('check', { github_check: { name: 'check' } }),
      grouped: { steps: [{ group: 'G', notify: [status('group'), { slack: '#ci' }], steps: [step('g')] }] },
      conditional: reporting('conditional', status('conditional'), { if: 'build.branch == "main"' }),
      held: reporting('held', status('held')),
      elsewhere: { branches: 'other', ...reporting('elsewhere', status('elsewhere')) },
      running: reporting('running', status('shared')),
      sharing: reporting('sharing', status('shared')),
    });
    await build();
    edit('running');
    const { pipeline } = await decide({ env: { PIPELINE_NO_RUN_HELD: '1' } });
    const reports = pipeline.steps.filter(({ key }) => key === 'monorepo-report-statuses');
    expect(reports.map(({ notify }) => notify)).toEqual([
      [status('a'), { github_check: { name: 'check' } }, status('group')],
    ]);
  });

  test('that job is all that a build with nothing to do has', async () => {
    const { ran } = await project({ a: reporting('a', status('a')) });
    expect([await ran(), await ran()]).toEqual([['a'], ['monorepo-report-statuses']]);
  });
});

test('a nightly does not settle a deploy that a reset has made due', async () => {
  const deploy = { steps: [step('test'), step('deploy', { if: 'build.source != "schedule"' })] };
  const { repo, ran, edit, switchTo } = await project({ deploy });
  const older = repo.head();
  await ran();
  edit('deploy');
  await ran();
  switchTo('main', older);
  expect([await ran({ source: 'schedule' }), await ran()]).toEqual([['test'], ['deploy', 'test']]);
});

test('a pull request’s build does not settle a step for pushes', async () => {
  const steps = [step('test'), step('deploy', { if: 'build.pull_request.id == null' })];
  const { ran } = await project({ deploy: { branches: 'main production', steps } });
  await ran();
  const pullRequest = { branch: 'production', pullRequest: true };
  expect([await ran(pullRequest), await ran(pullRequest)]).toEqual([['test'], ['nothing-to-do']]);
  expect(await ran({ branch: 'production' })).toEqual(['deploy', 'test']);
});

test.each([
  [{}, 'build.env("BUILDKITE_TAG") != ""', { tag: 'v1' }, 'condition'],
  [{ VERSION: '$BUILDKITE_TAG' }, '"$VERSION" != ""', { tag: 'v1' }, 'condition'],
  [{ MODE: '$DEPLOY' }, '"$MODE" == "1"', { source: 'ui', env: { DEPLOY: '1' } }, 'condition'],
  [{ STAGE: '$BUILDKITE_BRANCH' }, '"$STAGE" == "production"', { branch: 'production' }, 'for-branch'],
])('with the env %j, `if: %s` is followed', async (env, condition, build, reason) => {
  const { repo, buildkite, reasons } = await project({ a: { env, steps: [step('a', { if: condition })] } });
  buildkite.addBuild({ commit: repo.head() });
  expect(await reasons(build)).toEqual({ a: reason });
});

test('many builds of other steps make nothing run', async () => {
  const { repo, buildkite, build, reasons } = await project({ deploy: {} });
  await build();
  for (let count = 0; count < 150; count++)
    buildkite.addBuild({
      commit: repo.head(),
      source: 'schedule',
      jobs: [{ name: 'Prune', command: 'prune' }],
    });
  expect(await reasons()).toEqual({ deploy: 'unchanged' });
});
