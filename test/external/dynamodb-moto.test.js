import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { installTable, uninstallTable } from '../../src/edge/cache/dynamodb-table.js';
import { describeCacheStore } from '../support/cache-contract.js';
import { emptyDynamoDbCache } from '../support/dynamodb-cache.js';
import { awsEnv, callDynamoDb } from '../support/dynamodb.js';

// moto is a second imitation of DynamoDB, which can set a TTL, as dynalite cannot. See .ci/install-toolchains.
const MOTO = fileURLToPath(new URL('tools/moto', import.meta.url));
// One request at a time, since moto does not lock its tables.
const serve = (port) =>
  `from moto.server import create_backend_app; create_backend_app('dynamodb').run('127.0.0.1', ${port}, threaded=False)`;

let moto, endpoint, env;
const call = (operation, input = {}) => callDynamoDb(endpoint, operation, input);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

beforeAll(async () => {
  const port = await freePort();
  endpoint = `http://127.0.0.1:${port}`;
  env = awsEnv(endpoint);
  moto = spawn('python3', ['-c', serve(port)], {
    env: { ...process.env, ...env, PYTHONPATH: MOTO },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const log = text(moto.stderr);
  await once(moto, 'spawn');
  while (!(await call('ListTables').catch(() => false))) {
    if (moto.exitCode !== null) throw new Error(`moto ended with status ${moto.exitCode}: ${await log}`);
    await sleep(100);
  }
});

afterAll(async () => {
  if (moto?.kill()) await once(moto, 'exit');
});

describeCacheStore('moto', () => emptyDynamoDbCache(env));

const TTL = { TimeToLiveStatus: 'ENABLED', AttributeName: 'expiresAt' };
const ttlOf = async (TableName) => (await call('DescribeTimeToLive', { TableName })).TimeToLiveDescription;

test('install sets the TTL, uninstall removes the table, and both can be repeated', async () => {
  const options = { table: 'monofo_cache_metadata', env };
  expect(await installTable(options)).toEqual({ created: true, warnings: [] });
  expect(await ttlOf(options.table)).toEqual(TTL);
  expect(await installTable(options)).toEqual({ created: false, warnings: [] });

  expect(await uninstallTable(options)).toEqual({ removed: true });
  expect((await call('ListTables')).TableNames).not.toContain(options.table);
  expect(await uninstallTable(options)).toEqual({ removed: false });
});

test('install sets the TTL on a table that lacks it', async () => {
  const { table } = await emptyDynamoDbCache(env);
  await call('UpdateTimeToLive', {
    TableName: table,
    TimeToLiveSpecification: { Enabled: false, AttributeName: 'expiresAt' },
  });
  expect(await ttlOf(table)).toMatchObject({ TimeToLiveStatus: 'DISABLED' });
  expect(await installTable({ table, env })).toEqual({ created: false, warnings: [] });
  expect(await ttlOf(table)).toEqual(TTL);
});

test('two installs at once both succeed', async () => {
  const results = await Promise.all([1, 2].map(() => installTable({ table: 'raced', env })));
  expect(results.map(({ created }) => created).sort()).toEqual([false, true]);
  expect(await ttlOf('raced')).toEqual(TTL);
});
