import { step } from '../support/monorepo.js';
import { flaky, project } from './support.js';

// What a green build of another branch, or of other inputs, does not vouch for.

describe.each([
  ['its branches', { branches: 'main production' }],
  ['a step’s branches', { steps: [step('deploy', { branches: 'main production' })] }],
  ['a step’s if', { steps: [step('deploy', { if: 'build.branch =~ /^(main|prod)/' })] }],
])('a deploy that is for production by %s', (_, deploy) => {
  test('runs when main is merged there, once', async () => {
    const { ran, reasons, switchTo, edit } = await project({ deploy, docs: {} });
    await ran();
    switchTo('production');
    expect(await reasons({ branch: 'production' })).toEqual({ deploy: 'for-branch', docs: 'unchanged' });
    expect(await ran({ branch: 'production' })).toEqual(['deploy']);
    edit('docs');
    expect(await ran({ branch: 'production' })).toEqual(['docs']);
  });
});

test('it runs there until it has passed, and the skip names that build', async () => {
  const { build, ran, decide } = await project({
    deploy: { branches: 'main production', steps: [flaky('deploy')] },
  });
  await build();
  await build({ branch: 'production', env: { FAIL: 'deploy' } });
  const passed = await build({ branch: 'production' });
  expect(passed.ran).toEqual(['deploy']);
  expect((await decide({ branch: 'production' })).plan.components[0].vouchedBy.buildId).toBe(passed.id);
  expect(await ran({ branch: 'production' })).toEqual(['nothing-to-do']);
});

test('a component that main keeps out runs in every build of its branch, unless passes are reused', async () => {
  for (const [rules, reason] of [
    [undefined, 'base-branch'],
    [{ reuse: true }, 'reused'],
  ]) {
    const { build, reasons } = await project({ deploy: { branches: 'production' } }, rules);
    await build();
    await build({ branch: 'production' });
    expect(await reasons({ branch: 'production' })).toEqual({ deploy: reason });
  }
});

test.each([
  { branches: '*' },
  { branches: '!main' },
  { if: 'build.branch != "main"' },
  { if: 'build.pull_request.id != null' },
  { if: 'build.branch == pipeline.default_branch' },
  { if: 'build.branch != "main" && build.creator.name != "bot"' },
])('a step with %j is not for an ordinary pull request’s branch', async (condition) => {
  const { repo, buildkite, reasons } = await project({ a: { steps: [step('a', condition)] } });
  buildkite.addBuild({ commit: repo.head() });
  expect(await reasons({ branch: 'topic', pullRequest: true })).toEqual({ a: 'unchanged' });
});

test('a condition that cannot be read may be for this branch', async () => {
  const { repo, buildkite, reasons } = await project({
    a: { steps: [step('a', { if: 'build.branch ~~ 7' })] },
  });
  buildkite.addBuild({ commit: repo.head() });
  expect(await reasons({ branch: 'topic' })).toEqual({ a: 'for-branch' });
});

test('a revert on staging deploys again, though nothing differs from main', async () => {
  const { ran, reasons, switchTo, edit, revert } = await project({
    deploy: {},
    lint: { pure: true, matches: 'deploy/' },
  });
  await ran();
  switchTo('staging');
  edit('deploy');
  await ran({ branch: 'staging' });
  revert();
  expect(await reasons({ branch: 'staging' })).toEqual({ deploy: 'other-inputs', lint: 'unchanged' });
  expect(await ran({ branch: 'staging' })).toEqual(['deploy']);
  expect(await ran({ branch: 'staging' })).toEqual(['nothing-to-do']);
});

test('a reset of main deploys the older version', async () => {
  const { repo, ran, edit, switchTo } = await project({ deploy: {}, docs: {} });
  const older = repo.head();
  await ran();
  edit('deploy');
  await ran();
  switchTo('main', older);
  expect(await ran()).toEqual(['deploy']);
  expect(await ran()).toEqual(['nothing-to-do']);
});

describe('two builds of main that overlap', () => {
  /** The second has the present version. Each time is a second of one minute. */
  async function overlapping(steps, [olderJob, olderEnd], between = 0, uploadedJob) {
    const { buildkite, build, edit, reasons } = await project({ deploy: { steps }, docs: {} });
    const at = (second) => new Date(Date.now() - 60_000 + second * 1000).toISOString();
    const retime = ({ number }, created, job, finished) => {
      const record = buildkite.builds[number - 1];
      Object.assign(record, { created_at: at(created), finished_at: at(finished) });
      for (const one of record.jobs) one.finished_at = at(job);
    };
    retime(await build(), 0, 1, 1);
    edit('deploy');
    retime(await build(), 10, olderJob, olderEnd);
    if (uploadedJob)
      buildkite.builds[1].jobs.push({ type: 'script', state: 'passed', finished_at: at(uploadedJob) });
    for (let count = 0; count < between; count++)
      buildkite.addBuild({ state: 'canceled', created_at: at(11) });
    edit('deploy');
    retime(await build(), 12, 30, 40);
    return (await reasons()).deploy;
  }

  test.each([
    ['before the newer', [20, 50], 'unchanged'],
    ['after the newer', [35, 36], 'other-inputs'],
  ])('the older one’s deploy ends %s', async (_, times, reason) => {
    expect(await overlapping([step('deploy')], times)).toBe(reason);
  });

  test('steps without keys leave the order in doubt', async () => {
    expect(await overlapping([{ command: 'true' }], [20, 21])).toBe('other-inputs');
  });

  test('a job that the older one uploaded may be its deploy', async () => {
    expect(await overlapping([step('deploy')], [20, 50], 0, 45)).toBe('other-inputs');
  });

  test('the older one is found beyond the first page', async () => {
    expect(await overlapping([step('deploy')], [45, 45], 120)).toBe('other-inputs');
  });
});

test('a late build does not undo what a later one has deployed', async () => {
  const { repo, buildkite, build, edit, switchTo, decide } = await project({ deploy: {}, docs: {} });
  await build();
  const late = edit('docs');
  const { BUILDKITE_BUILD_ID, BUILDKITE_BUILD_NUMBER } = buildkite.env(repo);
  edit('deploy');
  await build();
  switchTo('main', late);
  expect((await decide({ agentEnv: { BUILDKITE_BUILD_ID, BUILDKITE_BUILD_NUMBER } })).running).toEqual([
    'docs',
  ]);
});

describe('hash_env', () => {
  const sections = { image: { hash_env: 'TARGET' }, deploy: { affected_by: 'image' }, docs: {} };

  test('another value on the same commit is a change, for what it affects too', async () => {
    const { ran, decide } = await project(sections);
    await ran({ env: { TARGET: 'staging' } });
    const { plan } = await decide({ agentEnv: { TARGET: 'production' } });
    expect(plan.components.find(({ name }) => name === 'image').reason).toEqual({
      kind: 'hash-env',
      variable: 'TARGET',
    });
    expect(await ran({ agentEnv: { TARGET: 'production' } })).toEqual(['deploy', 'image']);
    expect(await ran({ agentEnv: { TARGET: 'production' } })).toEqual(['nothing-to-do']);
    expect(await ran({ env: { TARGET: 'staging' } })).toEqual(['deploy', 'image']);
  });

  test('a branch that always has its own value runs once', async () => {
    const { ran } = await project(sections);
    await ran();
    const preview = { branch: 'topic', env: { TARGET: 'preview' } };
    expect([await ran(preview), await ran(preview)]).toEqual([['deploy', 'image'], ['nothing-to-do']]);
  });

  test('a build without a record shows the values that it was created with', async () => {
    const { repo, buildkite, reasons } = await project({ image: sections.image });
    buildkite.addBuild({ commit: repo.head(), env: { TARGET: 'staging' } });
    expect(await reasons({ env: { TARGET: 'staging' } })).toEqual({ image: 'unchanged' });
    expect(await reasons({ env: { TARGET: 'production' } })).toEqual({ image: 'hash-env' });
  });
});

test('where a long branch’s builds cannot be read, what is not pure runs', async () => {
  const { repo, buildkite, decide } = await project({ deploy: {}, lint: { pure: true } });
  for (let count = 0; count < 120; count++) buildkite.addBuild({ commit: repo.head() });
  buildkite.api.fail({ status: 403, when: ({ query }) => query.get('branch') === 'staging' });
  const { reasons, plan } = await decide({ branch: 'staging' });
  expect(reasons).toEqual({ deploy: 'unknown-history', lint: 'unchanged' });
  expect(plan.components[0].text).toContain('403');
});

test('MONOFO_INTEGRATION_BRANCH is a filter', async () => {
  const { repo, buildkite, decide } = await project({ a: {} });
  const [main, own] = ['main', 'release/2'].map((branch) =>
    buildkite.addBuild({ commit: repo.head(), branch }),
  );
  const baseWith = async (filter) =>
    (await decide({ branch: 'release/2', agentEnv: { MONOFO_INTEGRATION_BRANCH: filter } })).plan.base
      .buildId;
  expect([await baseWith('staging release/*'), await baseWith('staging')]).toEqual([own.id, main.id]);
});

test.each([
  ['in a pull request of unknown origin', (build) => (build.pull_request = { id: '1' })],
  [
    'whose retry was cancelled',
    ({ jobs }) => Object.assign(jobs.at(-1), { state: 'canceled', started_at: null, retries_count: 1 }),
  ],
])('a deploy %s is undone by a revert', async (_, change) => {
  const { buildkite, build, edit, revert, reasons } = await project({ deploy: {} });
  await build();
  edit('deploy');
  await build({ branch: 'staging' });
  change(buildkite.builds.at(-1));
  revert();
  expect(await reasons({ branch: 'staging' })).toEqual({ deploy: 'other-inputs' });
});

test('a build that was left blocked, and gives no time for its end, is over with its last job', async () => {
  const { buildkite, build, edit, reasons } = await project({
    deploy: { steps: [{ command: 'true' }, 'block'] },
  });
  await build();
  buildkite.builds[0].finished_at = null;
  edit('deploy');
  await build({ unblock: true });
  expect(await reasons()).toEqual({ deploy: 'unchanged' });
});
