import { randomBytes, randomUUID } from 'node:crypto';
import { dynamoDbStore } from '../../src/edge/cache/dynamodb-store.js';
import { installTable } from '../../src/edge/cache/dynamodb-table.js';

/** The contract suite's set-up: a new table on the server that `env` names. */
export async function emptyDynamoDbCache(env) {
  const table = `cache-${randomUUID()}`;
  await installTable({ table, env });
  return {
    table,
    newBuild: (pipelineSlug) => ({
      store: dynamoDbStore({ table, pipelineSlug, env }),
      buildId: randomUUID(),
      commit: randomBytes(20).toString('hex'),
    }),
  };
}
