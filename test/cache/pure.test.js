import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { faults, startDynamoDb } from '../support/dynamodb.js';
import { closedEndpoint } from '../support/loopback.js';
import { components, decided, producing, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const LIB = { pure: true, produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] };
const APP = {
  affected_by: 'lib',
  expects: 'lib.txt',
  steps: [
    step('app', { depends_on: 'lib', command: 'buildkite-agent artifact download lib.txt . && cat lib.txt' }),
  ],
};
const isCacheRequest = ({ query }) => !query.has('branch') && !query.has('branch[]');

let dynamoDb;
beforeEach(async () => {
  dynamoDb = await startDynamoDb();
});
afterEach(() => dynamoDb.stop());

/** A green main, and a branch on which `lib` has changed. The region alone selects DynamoDB. */
async function start(store, sections = {}) {
  if (store === 'dynamodb') await monofo(['install'], { env: dynamoDb.env });
  const buildkite = await startBuildkite({ agentEnv: store === 'dynamodb' ? dynamoDb.env : {} });
  const repo = createRepo(components({ lib: LIB, app: APP, ...sections }));
  buildkite.addBuild({ commit: repo.head(), artifacts: { 'lib.txt': 'from the base' } });
  repo.git('checkout', '--quiet', '-b', 'topic');
  repo.commit({ 'lib/code': 'new' });
  return {
    repo,
    buildkite,
    buildTopic: (options) => buildkite.build(repo, { branch: 'topic', ...options }),
    decide: (options) => decided(repo, { env: buildkite.env(repo, options) }),
  };
}

describe.each(['dynamodb', 'buildkite'])('with the %s store', (store) => {
  test('what a branch built is not built again on its next push, nor when it lands', async () => {
    const { repo, buildkite, buildTopic, decide } = await start(store);
    const branch = await buildTopic();
    // Only DynamoDB needs a job to tell it of a pass.
    expect(branch.ran.includes('record-success-lib')).toBe(store === 'dynamodb');

    repo.commit({ 'app/code': 'new' });
    expect((await decide({ branch: 'topic' })).reasons).toEqual({ lib: 'cached', app: 'changed' });

    repo.git('checkout', '--quiet', 'main');
    repo.git('merge', '--quiet', '--no-ff', '--no-edit', 'topic');
    const main = await buildkite.build(repo);
    expect(main).toMatchObject({ state: 'passed', ran: ['monorepo-inject-artifacts', 'app'] });
    expect(main.job('app').log).toContain(branch.commit);
    expect(main.artifacts).toEqual(branch.artifacts);
  });

  test('a red build’s entry counts, until its artifacts are gone', async () => {
    const { buildkite, buildTopic, decide } = await start(store, {
      app: { ...APP, steps: [{ command: 'false' }] },
    });
    const red = await buildTopic();
    expect([red.state, (await decide()).reasons.lib]).toEqual(['failed', 'cached']);
    buildkite.expireArtifacts(red);
    expect((await decide()).reasons.lib).toBe('changed');
  });

  test('an entry past its expiry misses', async () => {
    const { buildTopic, decide } = await start(store);
    await buildTopic({ agentEnv: { MONOFO_CACHE_TTL_DAYS: '0.000001' } });
    expect((await decide()).reasons.lib).toBe('changed');
  });

  test('a build with the cache off gives no entry', async () => {
    const { buildTopic, decide } = await start(store);
    await buildTopic({ agentEnv: { MONOFO_CACHE: 'off' } });
    expect((await decide()).reasons.lib).toBe('changed');
  });

  test('250 pure components cost one request to the API, or three to DynamoDB', async () => {
    const many = Array.from({ length: 249 }, (_, index) => [`p${index}`, { pure: true, matches: 'lib/' }]);
    const { buildkite, decide } = await start(store, Object.fromEntries(many));
    dynamoDb.reset();
    const { running, warnings } = await decide();
    expect([running.length, warnings]).toEqual([251, []]);
    expect([buildkite.api.requests.filter(isCacheRequest).length, dynamoDb.requests.length]).toEqual(
      store === 'dynamodb' ? [0, 3] : [1, 0],
    );
  });
});

test('a record step that fails leaves the build green', async () => {
  const { buildTopic } = await start('dynamodb');
  dynamoDb.inject(faults.denied(), { operation: 'PutItem' });
  const build = await buildTopic();
  expect([build.state, build.job('record-success-lib').exitStatus]).toEqual(['passed', 1]);
});

describe('a store that fails gives the whole pipeline, with one warning', () => {
  const failApi = (fault) => (buildkite) =>
    buildkite.api.fail({ ...fault, times: Infinity, when: isCacheRequest });

  test.each([
    ['dynamodb', 'dead', () => ({ AWS_ENDPOINT_URL_DYNAMODB: closedEndpoint }), 'Cannot reach DynamoDB'],
    ['dynamodb', 'hanging', () => dynamoDb.inject(faults.hang()), 'no answer in 5 s'],
    ['dynamodb', 'denied', () => dynamoDb.inject(faults.denied()), 'dynamodb:BatchGetItem'],
    ['dynamodb', 'without its table', () => ({ MONOFO_CACHE_TABLE: 'absent' }), 'monofo-ts install'],
    ['buildkite', 'dead', failApi({ status: 400 }), 'answered 400'],
    ['buildkite', 'hanging', failApi({ hang: true }), 'no answer in 5 s'],
  ])('%s, %s', async (store, _, breakIt, reason) => {
    const { repo, buildkite } = await start(store);
    const env = { ...buildkite.env(repo), ...breakIt(buildkite) };
    const { code, stdout, stderr } = await monofo(['--format', 'json'], { cwd: repo.dir, env });
    expect([code, JSON.parse(stdout).steps.map(({ key }) => key)]).toEqual([
      0,
      ['lib', 'app', ...(store === 'dynamodb' ? ['record-success-lib'] : [])],
    ]);
    expect(stderr.match(/.*warning.*/gi)).toEqual([expect.stringContaining(reason)]);
  });
});

describe.each(['dynamodb', 'buildkite'])('the %s store gives no hit', (store) => {
  const withStep = (fields) => ({ lib: { ...LIB, steps: [...LIB.steps, step('second', fields)] } });
  const fork = { pullRequest: { repository: 'https://git.example/stranger/shop.git' } };

  test.each([
    ['after a failure', withStep({ command: 'false' }), {}],
    ['after a soft failure', withStep({ command: 'false', soft_fail: true }), {}],
    ['while a block is unanswered', { lib: { ...LIB, steps: [...LIB.steps, { block: 'Sure?' }] } }, {}],
    ['for a step that this branch leaves out', withStep({ branches: 'main' }), {}],
    ['for a step with a condition', withStep({ if: 'build.branch == "main"' }), {}],
    ['for a fork’s pull request', {}, fork],
    [
      'while an upstream component is pending',
      { lib: { ...LIB, affected_by: 'tools' }, tools: { matches: 'lib/' } },
      { env: { PIPELINE_NO_RUN_TOOLS: '1' } },
    ],
  ])('%s', async (_, sections, options) => {
    const { buildTopic, decide } = await start(store, sections);
    expect((await buildTopic(options)).ran).toContain('lib');
    expect((await decide()).reasons.lib).toBe('changed');
  });

  test('and a conditional step is warned of', async () => {
    const { decide } = await start(store, withStep({ branches: 'main' }));
    expect((await decide()).warnings).toEqual([
      'lib is pure, but is never cached: one of its steps has "branches"',
    ]);
  });
});

test('steps without keys, a bare wait and a soft_fail step that passes are recorded', async () => {
  const steps = [{ command: 'true', soft_fail: true }, 'wait', ...LIB.steps, 'wait'];
  const { buildTopic, decide } = await start('buildkite', { lib: { ...LIB, steps } });
  await buildTopic();
  expect((await decide()).reasons.lib).toBe('cached');
});

test('a hit yields to a person’s request, and pulls in nothing', async () => {
  const { buildTopic, decide } = await start('buildkite', {
    lib: { ...LIB, depends_on: 'tools' },
    tools: {},
  });
  await buildTopic();
  expect((await decide()).running).toEqual(['app']);
  for (const env of [{ PIPELINE_RUN_ALL: '1' }, { PIPELINE_RUN_LIB: '1' }, { MONOFO_CACHE: 'off' }]) {
    expect((await decide({ env })).running).toEqual(['tools', 'lib', 'app']);
  }
});

test('MONOFO_COMMAND replaces monofo-ts in the record step', async () => {
  const { decide } = await start('dynamodb');
  const commandWith = async (env) => (await decide({ env })).pipeline.steps.at(-1).command;
  expect(await commandWith({})).toMatch(/^monofo-ts record-success lib [0-9a-f]{64}$/);
  expect(await commandWith({ MONOFO_COMMAND: 'yarn monofo-ts' })).toMatch(
    /^yarn monofo-ts record-success lib /,
  );
});

test('a run for which skipping changes a hash_env value is neither recorded nor replaced by a hit', async () => {
  const { repo, buildTopic, decide } = await start('dynamodb', {
    db: { env: { DB: 'real' }, excluded_env: { DB: 'stub' } },
    lib: { ...LIB, hash_env: 'DB' },
    app: { ...APP, pure: true },
  });
  const records = async () =>
    (await buildTopic()).ran.filter((key) => key.startsWith('record-success')).sort();
  expect(await records()).toEqual([]);

  repo.commit({ 'db/code': 'new' });
  expect(await records()).toEqual(['record-success-app', 'record-success-lib']);
  expect((await decide({ branch: 'topic' })).running).toEqual(['db']);

  repo.commit({ 'db/code': null });
  const { running, warnings } = await decide({ branch: 'other' });
  expect([running, warnings]).toEqual([['lib', 'app'], [expect.stringContaining('DB has another value')]]);
});
