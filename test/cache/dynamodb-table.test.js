import { installTable, uninstallTable } from '../../src/edge/cache/dynamodb-table.js';
import { faults, startDynamoDb } from '../support/dynamodb.js';

let server, options;
beforeEach(async () => {
  server = await startDynamoDb({ transitionMs: 60 });
  options = { table: 'cache', env: server.env };
});
afterEach(() => server.stop());

const tables = async () => (await server.call('ListTables', {})).TableNames;
const describeTable = async () => (await server.call('DescribeTable', { TableName: 'cache' })).Table;
const sent = (name) =>
  server.requests.filter(({ operation }) => operation === name).map(({ input }) => input);
const diagnosticsOf = (promise) =>
  promise.then(
    () => 'no error',
    ({ diagnostics }) => diagnostics,
  );

const OUR_KEYS = { contentHash: 'S', component: 'S' };
const createTable = (keys, TableName = 'cache') =>
  server.call('CreateTable', {
    TableName,
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: Object.keys(keys).map((AttributeName, index) => ({
      AttributeName,
      KeyType: index ? 'RANGE' : 'HASH',
    })),
    AttributeDefinitions: Object.entries(keys).map(([AttributeName, AttributeType]) => ({
      AttributeName,
      AttributeType,
    })),
  });

describe('install', () => {
  test('creates an on-demand table, waits until it is active, and can be repeated', async () => {
    expect(await installTable(options)).toMatchObject({ created: true });
    expect(await describeTable()).toMatchObject({
      TableStatus: 'ACTIVE',
      BillingModeSummary: { BillingMode: 'PAY_PER_REQUEST' },
      KeySchema: [
        { AttributeName: 'contentHash', KeyType: 'HASH' },
        { AttributeName: 'component', KeyType: 'RANGE' },
      ],
    });
    expect(await installTable(options)).toMatchObject({ created: false });
    expect(sent('CreateTable')).toHaveLength(1);
  });

  test('two at once both succeed', async () => {
    const results = await Promise.all([installTable(options), installTable(options)]);
    expect(results.map(({ created }) => created).sort()).toEqual([false, true]);
  });

  test('waits for a new table that is not found yet', async () => {
    server.inject(faults.error('ResourceNotFoundException', 'Not found'), {
      operation: 'DescribeTable',
      times: 3,
    });
    expect(await installTable(options)).toMatchObject({ created: true });
    expect(await describeTable()).toMatchObject({ TableStatus: 'ACTIVE' });
  });

  test('waits for a table that is being deleted, and creates it again', async () => {
    server.inject(faults.reply({ Table: { TableStatus: 'DELETING' } }), { times: 2 });
    expect(await installTable(options)).toMatchObject({ created: true });
  });

  test('refuses an archived table', async () => {
    await installTable(options);
    server.inject(faults.reply({ Table: { ...(await describeTable()), TableStatus: 'ARCHIVED' } }));
    expect(await diagnosticsOf(installTable(options))).toMatchObject([
      { message: 'The table "cache" cannot be used: its status is ARCHIVED' },
    ]);
  });
});

describe('the TTL', () => {
  const cannotSet = (why) => [
    { severity: 'warning', message: `Cannot set the TTL of the table "cache" to expiresAt: ${why}` },
  ];

  test('is set on a table that lacks it', async () => {
    await createTable(OUR_KEYS);
    server.inject(faults.reply({}), { operation: 'UpdateTimeToLive' });
    expect(await installTable(options)).toEqual({ created: false, warnings: [] });
    expect(sent('UpdateTimeToLive')).toEqual([
      { TableName: 'cache', TimeToLiveSpecification: { Enabled: true, AttributeName: 'expiresAt' } },
    ]);
  });

  test('may be set by another install meanwhile', async () => {
    server.inject(faults.error('ValidationException', 'TimeToLive is already enabled'), {
      operation: 'UpdateTimeToLive',
    });
    expect(await installTable(options)).toEqual({ created: true, warnings: [] });
  });

  test.each([
    ['ENABLED', 'expiresAt', []],
    ['ENABLING', 'expiresAt', []],
    ['ENABLED', 'ttl', cannotSet('it is already set to ttl')],
    ['DISABLING', 'expiresAt', cannotSet('it is being switched off, which takes up to an hour')],
  ])('is left alone when %s on %s', async (TimeToLiveStatus, AttributeName, warnings) => {
    server.inject(faults.reply({ TimeToLiveDescription: { TimeToLiveStatus, AttributeName } }), {
      operation: 'DescribeTimeToLive',
    });
    expect(await installTable(options)).toMatchObject({ warnings });
    expect(sent('UpdateTimeToLive')).toEqual([]);
  });

  test('is a warning where the server lacks UpdateTimeToLive, as dynalite does', async () => {
    expect(await installTable(options)).toMatchObject({
      warnings: cannotSet('this server does not support it'),
    });
  });

  test('is a warning where the server lacks DescribeTimeToLive', async () => {
    server.inject(faults.error('UnknownOperationException'), { operation: 'DescribeTimeToLive' });
    expect(await installTable(options)).toMatchObject({
      warnings: cannotSet('this server does not support it'),
    });
  });
});

test('uninstall removes our table alone, waits until it is gone, and can be repeated', async () => {
  await createTable(OUR_KEYS, 'cache-2');
  await createTable(OUR_KEYS);
  expect(await uninstallTable(options)).toEqual({ removed: true });
  expect(await tables()).toEqual(['cache-2']);
  expect(await uninstallTable(options)).toEqual({ removed: false });
});

test.each([
  [{ id: 'S' }],
  [{ contentHash: 'S' }],
  [{ component: 'S', contentHash: 'S' }],
  [{ contentHash: 'B', component: 'S' }],
])('both refuse a table with the keys %j', async (keys) => {
  await createTable(keys);
  for (const command of [installTable, uninstallTable]) {
    expect(await diagnosticsOf(command(options))).toEqual([
      {
        severity: 'error',
        message:
          'The table "cache" is not a monofo-ts cache: its keys are not the strings contentHash and component',
        hint: 'It was left as it is. Name another table in MONOFO_CACHE_TABLE.',
      },
    ]);
  }
  expect(new Set(server.requests.map(({ operation }) => operation))).toEqual(new Set(['DescribeTable']));
});

test.each(['DescribeTable', 'CreateTable', 'DescribeTimeToLive', 'UpdateTimeToLive', 'DeleteTable'])(
  'a denied %s names the IAM action',
  async (operation) => {
    server.inject(faults.denied(), { operation });
    expect(await diagnosticsOf(installTable(options).then(() => uninstallTable(options)))).toEqual([
      {
        severity: 'error',
        message: `AWS denied dynamodb:${operation} on the table "cache" in us-east-1`,
        hint: 'Allow that action in the IAM policy of these credentials.',
      },
    ]);
  },
);
