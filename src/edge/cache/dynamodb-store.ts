import { BatchGetItemCommand, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { backOff } from '../aws/back-off.js';
import { AwsError } from '../aws/errors.js';
import { fromItem, itemKey, toItem, type Item } from './dynamodb-item.js';
import { withTable, type TableOptions, type TableSession } from './dynamodb-session.js';
import type { CacheStore } from './store.js';

/** DynamoDB's limit. */
const KEYS_PER_BATCH = 100;
const PARALLEL_BATCHES = 8;
const MOST_FRUITLESS_ROUNDS = 5;

export function dynamoDbStore(options: TableOptions & { pipelineSlug: string }): CacheStore {
  const { pipelineSlug } = options;
  return {
    async lookUp(keys, signal) {
      if (keys.length === 0) return [];
      // DynamoDB refuses a batch that names a key twice.
      const distinct = new Map(keys.map((key) => [JSON.stringify([key.hash, key.component]), key]));
      const itemKeys = [...distinct.values()].map((key) => itemKey(pipelineSlug, key));
      const items = await withTable(options, signal, (session) => getItems(session, itemKeys));
      // The table's TTL may take days to delete an expired item.
      const now = Date.now() / 1000;
      return items
        .flatMap((item) => fromItem(pipelineSlug, item) ?? [])
        .filter(({ expiresAt }) => expiresAt > now);
    },

    async record(entry, signal) {
      const command = new PutItemCommand({ TableName: options.table, Item: toItem(pipelineSlug, entry) });
      await withTable(options, signal, ({ call }) =>
        call('PutItem', (client, sending) => client.send(command, sending)),
      );
    },
  };
}

async function getItems(session: TableSession, keys: readonly Item[]): Promise<Item[]> {
  const waiting = [...keys];
  const items: Item[] = [];
  const drain = async () => {
    while (waiting.length > 0) items.push(...(await getBatch(session, waiting.splice(0, KEYS_PER_BATCH))));
  };
  await Promise.all(Array.from({ length: PARALLEL_BATCHES }, drain));
  return items;
}

/** A busy table answers for some keys and hands back the rest. */
async function getBatch({ table, call, signal }: TableSession, batch: Item[]): Promise<Item[]> {
  const items: Item[] = [];
  let keys = batch;
  for (let round = 0, fruitless = 0; ; round++) {
    const command = new BatchGetItemCommand({
      RequestItems: { [table]: { Keys: keys, ConsistentRead: true } },
    });
    const reply = await call('BatchGetItem', (client, sending) => client.send(command, sending));
    items.push(...Object.values(reply.Responses ?? {}).flat());

    const unprocessed = Object.values(reply.UnprocessedKeys ?? {}).flatMap(({ Keys = [] }) => Keys);
    if (unprocessed.length === 0) return items;
    if (unprocessed.length >= keys.length && ++fruitless >= MOST_FRUITLESS_ROUNDS) {
      throw new AwsError(`The DynamoDB table "${table}" is too busy to answer`, 'Check its read capacity.');
    }
    keys = unprocessed;
    await backOff(round, signal);
  }
}
