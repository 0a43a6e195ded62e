import { monofo } from '../support/cli.js';
import { faults, startDynamoDb } from '../support/dynamodb.js';

let dynamoDb;
beforeEach(async () => {
  dynamoDb = await startDynamoDb();
});
afterEach(() => dynamoDb.stop());

const run = (args, env) => monofo(args, { env: { ...dynamoDb.env, ...env } });
const tables = async () => (await dynamoDb.call('ListTables', {})).TableNames;
const succeeds = (message) => ({ code: 0, stdout: '', stderr: expect.stringContaining(message) });

test('install and uninstall can be repeated, and touch only their own table', async () => {
  await run(['install'], { MONOFO_CACHE_TABLE: 'other' });
  expect(await run(['install'])).toEqual(succeeds('Created the table monofo_cache_metadata.'));
  expect(await run(['install'])).toEqual(succeeds('is already there.'));
  expect(await tables()).toEqual(['monofo_cache_metadata', 'other']);
  expect(await run(['uninstall'])).toEqual(succeeds('Removed the table'));
  expect(await run(['uninstall'])).toEqual(succeeds('There is no table'));
  expect(await tables()).toEqual(['other']);
});

test('a denied install names the IAM action', async () => {
  dynamoDb.inject(faults.denied(), { operation: 'CreateTable' });
  const { code, stderr } = await run(['install']);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^error: AWS denied dynamodb:CreateTable .*\n.*IAM.*\n$/),
  ]);
});

describe('record-success', () => {
  const hash = 'a'.repeat(64);
  const build = {
    MONOFO_CACHE: 'dynamodb',
    BUILDKITE_PIPELINE_SLUG: 'shop',
    BUILDKITE_BUILD_ID: 'build-1',
    BUILDKITE_COMMIT: 'c'.repeat(40),
  };
  const items = async () => (await dynamoDb.call('Scan', { TableName: 'monofo_cache_metadata' })).Items;
  beforeEach(() => run(['install']));

  test('writes an item that expires in seven days', async () => {
    expect(await run(['record-success', 'api', hash], build)).toEqual(succeeds('Recorded api'));
    const [item] = await items();
    expect(item).toMatchObject({
      contentHash: { S: hash },
      component: { S: 'shop/api' },
      buildId: { S: 'build-1' },
    });
    expect((item.expiresAt.N - Date.now() / 1000) / 86_400).toBeCloseTo(7);
  });

  test.each([
    ['abc', {}, 2, '"abc" is no hash'],
    [hash, { MONOFO_CACHE: 'off' }, 1, 'The cache is off'],
    [hash, { BUILDKITE_BUILD_ID: undefined }, 1, 'BUILDKITE_BUILD_ID is not set'],
    [hash, { BUILDKITE_PULL_REQUEST: '7', BUILDKITE_BRANCH: 'stranger:main' }, 0, 'fork'],
  ])('writes nothing for %.3s with %j', async (given, env, code, message) => {
    const result = await run(['record-success', 'api', given], { ...build, ...env });
    expect([result.code, result.stderr, await items()]).toEqual([code, expect.stringContaining(message), []]);
  });
});
