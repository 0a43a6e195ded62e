import { monofo } from '../support/cli.js';
import { decided, producing, step } from '../support/monorepo.js';
import { flaky, project } from './support.js';

const REUSE = { reuse: true };
const GATE = { matches: true, steps: [{ block: 'Release?', depends_on: [] }] };
const TOPIC = { branch: 'topic' };
const LIB = { produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] };
const APP = {
  expects: 'lib.txt',
  steps: [
    step('app', { depends_on: 'lib', command: 'buildkite-agent artifact download lib.txt . && cat lib.txt' }),
  ],
};

/** A green main, and then a build of a branch on which `a` and `b` have changed, and in which `b` fails. */
async function afterRedBuild(a = {}, options, rules = REUSE) {
  const started = await project({ a, b: { steps: [flaky('b', { depends_on: [] })] } }, rules);
  await started.build({ unblock: true });
  started.switchTo('topic');
  started.edit('a', 'b');
  const red = await started.build({ ...TOPIC, env: { FAIL: 'b' }, ...options });
  return { ...started, red, record: started.buildkite.builds.at(-1) };
}

test('what passed in a red build is not run again, even after an amend, and the reason names that build', async () => {
  const { repo, buildkite, red, decide, build } = await afterRedBuild({
    steps: [{ command: 'true', parallelism: 2 }],
  });
  repo.git('commit', '--quiet', '--amend', '--message', 'Reworded');
  const url = buildkite.builds[red.number - 1].web_url;
  const { plan } = await decide(TOPIC);
  expect(plan.components[0]).toMatchObject({
    reason: { kind: 'reused', buildId: red.id },
    text: `reused: build #${red.number} passed it on the same inputs`,
    vouchedBy: { buildId: red.id, number: red.number, url },
  });
  for (const args of [['plan'], ['explain', 'a']])
    expect((await monofo(args, { cwd: repo.dir, env: buildkite.env(repo, TOPIC) })).stdout).toContain(url);

  buildkite.api.requests.length = 0;
  const next = await build(TOPIC);
  expect([next.ran, buildkite.api.requests.length]).toEqual([['b'], 2]);
  expect(next.annotations[0].body).toContain(`<a href="${url}">`);
  expect(next.job('b').env.MONOFO_BASE_BUILD_ID).toBe(buildkite.builds[0].id);
});

test('the default branch takes a branch’s pass only for a pure component', async () => {
  for (const [pure, reason] of [
    [false, 'changed'],
    [true, 'cached'],
  ]) {
    expect((await (await afterRedBuild({ pure })).reasons()).a).toBe(reason);
  }
});

describe('it is no pass', () => {
  const uploading = (extra) => ({
    steps: [step('a', { command: `echo '${JSON.stringify([extra])}' | buildkite-agent pipeline upload` })],
  });

  test.each([
    [
      'after a soft failure',
      { steps: [step('a', { command: 'false', soft_fail: true })] },
      'not all of its jobs passed',
    ],
    [
      'with an approval outstanding',
      { steps: [step('a'), { input: 'Sure?' }] },
      'not all of its jobs passed',
    ],
    [
      'with a step left out',
      { steps: [step('a'), step('main', { branches: 'main' })] },
      'not all of its jobs passed',
    ],
    [
      'where a step that it uploaded failed',
      uploading({ command: 'test $$$$BUILDKITE_BRANCH = main' }),
      'a job of no known step',
    ],
  ])('%s', async (_, a, doubt) => {
    const { plan } = await (await afterRedBuild(a)).decide(TOPIC);
    expect(plan.components[0]).toMatchObject({ run: true, text: expect.stringContaining(doubt) });
  });

  test.each([
    [
      'where one of its jobs is missing',
      (build) =>
        build.jobs.splice(
          build.jobs.findIndex((job) => job.step_key === 'a'),
          1,
        ),
    ],
    ['while its build is running', (build) => (build.state = 'failing')],
    [
      'from a fork',
      (build) => (build.pull_request = { id: '1', repository: 'https://git.example/stranger/shop' }),
    ],
    ['from a pull request of unknown origin', (build) => (build.pull_request = { id: '1' })],
    [
      'with a record of a later version',
      ({ meta_data: data }) =>
        Object.keys(data).forEach((key) => (data[key] = data[key].replace('"version":1', '"version":2'))),
    ],
  ])('%s', async (_, spoil) => {
    const { record, reasons } = await afterRedBuild({ pure: true, steps: [step('a', { parallelism: 2 })] });
    expect((await reasons(TOPIC)).a).toBe('cached');
    spoil(record);
    expect((await reasons(TOPIC)).a).toBe('changed');
  });

  test('where the jobs cannot be read, and the log says why', async () => {
    const { buildkite, decide } = await afterRedBuild();
    buildkite.api.fail({ status: 429, body: { reset: 55 }, when: ({ query }) => !query.has('exclude_jobs') });
    const { running, warnings } = await decide(TOPIC);
    expect([running, warnings]).toEqual([
      ['a', 'b'],
      [expect.stringMatching(/Cannot read the jobs.*rate limit/)],
    ]);
  });

  test('on the artifacts of a producer that failed', async () => {
    const { build, reasons } = await project(
      {
        lib: { ...LIB, steps: [producing('lib', 'lib.txt', { command: 'touch lib.txt; false' })] },
        app: { ...APP, steps: [step('app', { depends_on: 'lib', allow_dependency_failure: true })] },
      },
      REUSE,
    );
    await build();
    expect(await reasons()).toEqual({ lib: 'no-base', app: 'no-base' });
  });
});

test.each([
  ['matches: true', { matches: true }, {}, 'always'],
  ['reuse: false', { reuse: false }, {}, 'changed'],
  ['excluded_env', { excluded_env: { A: 'skipped' } }, {}, 'changed'],
  ['a request', {}, { PIPELINE_RUN_A: '1' }, 'forced'],
])('a component is not reused with %s', async (_, a, env, reason) => {
  expect((await (await afterRedBuild(a)).reasons({ ...TOPIC, env })).a).toBe(reason);
});

test('what a running component depends on runs too, unless it is pure', async () => {
  const { build, reasons } = await project(
    {
      db: {},
      tool: { pure: true },
      app: { depends_on: ['db', 'tool'], steps: [flaky('app', { depends_on: ['db', 'tool'] })] },
    },
    REUSE,
  );
  await build({ env: { FAIL: 'app' } });
  expect(await reasons()).toEqual({ db: 'required', tool: 'cached', app: 'no-base' });
});

test('only its latest run on this branch counts', async () => {
  const { build, edit, revert, reasons } = await afterRedBuild();
  edit('a');
  await build(TOPIC);
  revert();
  expect(await reasons(TOPIC)).toEqual({ a: 'changed', b: 'reused' });
});

test('a stacked pull request reuses its lower layer’s passes', async () => {
  const { switchTo, reasons } = await afterRedBuild({}, { pullRequest: true });
  switchTo('upper');
  expect((await reasons({ branch: 'upper', pullRequest: { base: 'topic' } })).a).toBe('reused');
  expect((await reasons({ branch: 'upper', pullRequest: true })).a).toBe('changed');
});

describe('a main that always ends at an approval', () => {
  const sections = { lib: LIB, app: APP, docs: {}, verdict: GATE };

  test('runs what has changed, and takes an artifact from the build that made it', async () => {
    const { build, edit, ran } = await project(sections, REUSE);
    const first = await build();
    edit('docs');
    expect(await ran()).toEqual(['docs']);
    edit('app');
    const third = await build();
    expect([third.blocked, third.ran]).toEqual([true, ['monorepo-inject-artifacts', 'app']]);
    expect(third.job('app').log).toContain(first.commit);
    expect(await ran(TOPIC)).toEqual([]);
  });

  test('is told once, without reuse, that it would help', async () => {
    const { build } = await project(sections);
    expect((await build()).log).not.toContain('reuse');
    expect((await build()).log.match(/.*"reuse: true".*/g)).toEqual([
      expect.stringContaining('docs, lib, app'),
    ]);
  });

  test.each([
    [300, 'reused'],
    [1500, 'no-base'],
  ])('costs at most ten requests after %i such builds', async (count, reason) => {
    const { repo, buildkite, build, reasons } = await project(sections, REUSE);
    await build();
    const { metaData } = await build();
    for (let made = 0; made < count; made++)
      buildkite.addBuild({
        commit: repo.head(),
        blocked: true,
        meta_data: metaData,
        finished_at: new Date().toISOString(),
      });
    for (const options of [{}, TOPIC]) {
      buildkite.api.requests.length = 0;
      expect((await reasons(options)).docs).toBe(reason);
      expect(buildkite.api.requests.length).toBeLessThanOrEqual(10);
    }
  });
});

test('nothing is carried forward, and an artifact that has expired is made when it is needed', async () => {
  const { buildkite, build, edit, ran } = await project({ lib: LIB, app: APP, docs: {} }, REUSE);
  const first = await build();
  edit('docs');
  expect(await ran()).toEqual(['docs']);
  edit('app');
  expect((await build()).job('app').log).toContain(first.commit);
  for (const one of buildkite.builds) buildkite.expireArtifacts(one);
  edit('docs');
  expect(await ran()).toEqual(['docs']);
  edit('app');
  expect(await ran()).toEqual(['app', 'lib']);
});

test('an unchanged producer is not run for having another hash', async () => {
  const tool = { produces: 'tool.txt', steps: [producing('tool', 'tool.txt')] };
  const { build, edit, ran } = await project({ tool, lib: { ...LIB, expects: 'tool.txt' }, app: APP }, REUSE);
  await build();
  edit('tool');
  expect(await ran()).toEqual(['tool']);
  edit('app');
  expect(await ran()).toEqual(['app', 'monorepo-inject-artifacts']);
});

test('trust_branches: false keeps main and tags from what a branch made', async () => {
  const { reasons } = await afterRedBuild({ pure: true }, {}, { trust_branches: false });
  const reasonIn = async (build) => (await reasons(build)).a;
  expect([
    await reasonIn({}),
    await reasonIn({ branch: 'v1', tag: 'v1' }),
    await reasonIn({ branch: 'other' }),
  ]).toEqual(['changed', 'changed', 'cached']);
});

test('changed files that are given need no API, even in a Rebuild', async () => {
  const { repo, buildkite } = await project({ a: {}, b: {} }, REUSE);
  const env = buildkite.env(repo, { rebuildOf: buildkite.addBuild() });
  const { running } = await decided(repo, { env, changedFiles: ['a/code'] });
  expect([running, buildkite.api.requests]).toEqual([['a'], []]);
});
