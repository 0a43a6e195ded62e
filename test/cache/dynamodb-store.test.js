import { dynamoDbStore } from '../../src/edge/cache/dynamodb-store.js';
import { describeCacheStore, keyOf, neverAborted } from '../support/cache-contract.js';
import { emptyDynamoDbCache } from '../support/dynamodb-cache.js';
import { faults, startDynamoDb } from '../support/dynamodb.js';

let server;
beforeAll(async () => {
  server = await startDynamoDb();
});
afterAll(() => server.stop());
afterEach(() => server.reset());

describeCacheStore('DynamoDB (dynalite)', () => emptyDynamoDbCache(server.env));

// Items like this one are in users' tables: never change it.
const VERSION_1_ITEM = {
  contentHash: { S: 'ab12' },
  component: { S: 'shop/api' },
  formatVersion: { N: '1' },
  buildId: { S: '0190046e-e199-453b-a302-a21a4d649d31' },
  commit: { S: '3f786850e387550fdab836ed7e6dc881de23001b' },
  expiresAt: { N: '32503680000' },
};
const ENTRY = {
  component: 'api',
  hash: 'ab12',
  buildId: '0190046e-e199-453b-a302-a21a4d649d31',
  commit: '3f786850e387550fdab836ed7e6dc881de23001b',
  expiresAt: 32503680000,
};

describe('the DynamoDB store', () => {
  let table;
  beforeEach(async () => {
    ({ table } = await emptyDynamoDbCache(server.env));
    server.reset();
  });

  const store = (env) => dynamoDbStore({ table, pipelineSlug: 'shop', env: { ...server.env, ...env } });
  const lookUp = (keys = [ENTRY], env = {}) => store(env).lookUp(keys, neverAborted());
  const put = (Item) => server.call('PutItem', { TableName: table, Item });
  const messageOf = (promise) =>
    promise.then(
      () => 'no error',
      ({ message }) => message,
    );
  const manyKeys = (length) => Array.from({ length }, (_, index) => keyOf(`part-${index}`));
  const batchSizes = () => server.requests.map(({ input }) => input.RequestItems[table].Keys.length);

  describe('format', () => {
    test('reads version 1', async () => {
      await put(VERSION_1_ITEM);
      expect(await lookUp()).toEqual([ENTRY]);
    });

    test('writes version 1', async () => {
      await store().record(ENTRY, neverAborted());
      expect((await server.call('Scan', { TableName: table })).Items).toEqual([VERSION_1_ITEM]);
    });

    test.each([
      ["no version, like monofo's", { formatVersion: undefined }],
      ['an unknown version', { formatVersion: { N: '2' } }],
      ['no build', { buildId: undefined }],
      ['a number for a build', { buildId: { N: '7' } }],
      ['no commit', { commit: { NULL: true } }],
      ['no expiry', { expiresAt: undefined }],
      ['text for an expiry', { expiresAt: { S: '32503680000' } }],
      ['a fraction for an expiry', { expiresAt: { N: '32503680000.5' } }],
    ])('an item with %s misses', async (_, change) => {
      await put({ ...VERSION_1_ITEM, ...change });
      expect(await lookUp()).toEqual([]);
    });
  });

  describe('batches', () => {
    test('no keys cost no request', async () => {
      await lookUp([]);
      expect(server.requests).toEqual([]);
    });

    test('hold 100 keys, and run side by side, at most 8 at once', async () => {
      let [open, mostOpen] = [0, 0];
      let release;
      const eightAreOpen = new Promise((resolve) => (release = resolve));
      server.inject(async (_, forward) => {
        mostOpen = Math.max(mostOpen, ++open);
        if (open === 8) release();
        await eightAreOpen;
        return forward().finally(() => open--);
      });
      await lookUp(manyKeys(2001));
      expect(batchSizes().sort((a, b) => a - b)).toEqual([1, ...Array(20).fill(100)]);
      expect(mostOpen).toBe(8);
    });

    test('ask again for unprocessed keys alone', async () => {
      const entries = manyKeys(5).map((key) => ({ ...ENTRY, ...key }));
      for (const entry of entries) await store().record(entry, neverAborted());
      server.reset();
      server.inject(faults.unprocessed(2));
      expect(new Set(await lookUp(entries))).toEqual(new Set(entries));
      expect(batchSizes()).toEqual([5, 3, 1]);
    });

    test('give up on a table that processes nothing', async () => {
      server.inject(faults.unprocessed(0));
      expect(await messageOf(lookUp())).toBe(
        `The DynamoDB table "${table}" is too busy to answer. Check its read capacity.`,
      );
    });
  });

  describe('failures', () => {
    test.each([
      ['ThrottlingException', 400],
      ['ProvisionedThroughputExceededException', 400],
      ['InternalServerError', 500],
    ])('%s is retried, three times at most', async (type, status) => {
      await put(VERSION_1_ITEM);
      server.inject(faults.error(type, 'Not now', status), { times: 7 });
      expect(await messageOf(lookUp())).toBe(
        `dynamodb:BatchGetItem failed on the table "${table}" in us-east-1 (${type}: Not now)`,
      );
      expect(server.requests).toHaveLength(4);
      expect(await lookUp()).toEqual([ENTRY]);
    });

    test('no table', async () => {
      table = 'absent';
      const expected = 'DynamoDB has no table "absent" in us-east-1. Run `monofo-ts install` to create it.';
      expect(await messageOf(lookUp())).toBe(expected);
      expect(await messageOf(store().record(ENTRY, neverAborted()))).toBe(expected);
    });

    test('a denial names the action and the table, and is not retried', async () => {
      server.inject(faults.denied());
      const denial = (action) =>
        `AWS denied dynamodb:${action} on the table "${table}" in us-east-1. Allow that action in the IAM policy of these credentials.`;
      expect(await messageOf(lookUp())).toBe(denial('BatchGetItem'));
      expect(await messageOf(store().record(ENTRY, neverAborted()))).toBe(denial('PutItem'));
      expect(server.requests).toHaveLength(2);
    });

    test('a refused signature does not show the session token', async () => {
      server.inject(faults.error('InvalidSignatureException', 'Expected x-amz-security-token:dummyToken'));
      expect(await messageOf(lookUp([ENTRY], { AWS_SESSION_TOKEN: 'dummyToken' }))).toBe(
        'DynamoDB refused the AWS credentials (InvalidSignatureException). Check that they are right and have not expired.',
      );
    });

    test.each([
      ['<html>Sign in</html>', 200],
      ['<html>Forbidden</html>', 403],
      ['', 404],
    ])('the reply %j (%i) of some other server', async (body, status) => {
      server.inject(faults.reply(body, status));
      expect(await messageOf(lookUp())).toContain(
        `The reply to dynamodb:BatchGetItem is not one of DynamoDB's (HTTP ${status}).`,
      );
    });

    test('an endpoint that is no URL', async () => {
      expect(await messageOf(lookUp([ENTRY], { AWS_ENDPOINT_URL_DYNAMODB: 'localhost:8000' }))).toBe(
        'AWS_ENDPOINT_URL_DYNAMODB is not an http or https URL. Write it like http://localhost:8000, or unset it.',
      );
    });
  });
});
