import {
  CreateTableCommand,
  DeleteTableCommand,
  DescribeTableCommand,
  type TableDescription,
} from '@aws-sdk/client-dynamodb';
import { failure } from '../../model/problems/diagnostic.js';
import type { Problem } from '../../model/problems/problem.js';
import { backOff } from '../aws/back-off.js';
import { AwsError } from '../aws/errors.js';
import { enableExpiry } from './dynamodb-expiry.js';
import { HASH_KEY, RANGE_KEY } from './dynamodb-item.js';
import { NO_TABLE, withTable, type TableOptions, type TableSession } from './dynamodb-session.js';

const DEADLINE_MS = 5 * 60_000;
const IN_USE = 'ResourceInUseException';

const KEYS = [
  { AttributeName: HASH_KEY, KeyType: 'HASH' },
  { AttributeName: RANGE_KEY, KeyType: 'RANGE' },
] as const;

export function installTable(options: TableOptions): Promise<{ created: boolean; warnings: Problem[] }> {
  return administer(options, async (session) => {
    let table = await settledTable(session);
    const created = !table && (await createTable(session));
    // Just after its creation, a table may not be found yet.
    for (let round = 0; !table; round++) {
      await backOff(round, session.signal);
      table = await settledTable(session);
    }
    if (table.TableStatus !== 'ACTIVE' && table.TableStatus !== 'UPDATING') {
      throw failure(
        `The table "${session.table}" cannot be used: its status is ${String(table.TableStatus)}`,
        'Repair it in AWS, or name another table in MONOFO_CACHE_TABLE.',
      );
    }
    return { created, warnings: await enableExpiry(session) };
  });
}

export function uninstallTable(options: TableOptions): Promise<{ removed: boolean }> {
  return administer(options, async (session) => {
    if (!(await settledTable(session))) return { removed: false };
    const command = new DeleteTableCommand({ TableName: session.table });
    const reply = await session
      .call('DeleteTable', (client, sending) => client.send(command, sending))
      .catch(tolerate(NO_TABLE));
    await settledTable(session);
    return { removed: reply !== undefined };
  });
}

async function administer<T>(options: TableOptions, work: (session: TableSession) => Promise<T>): Promise<T> {
  try {
    return await withTable(options, AbortSignal.timeout(DEADLINE_MS), work);
  } catch (error) {
    throw error instanceof AwsError ? failure(error.problem, error.cure) : error;
  }
}

/** False if another install got there first. */
async function createTable({ table, call }: TableSession): Promise<boolean> {
  const command = new CreateTableCommand({
    TableName: table,
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: [...KEYS],
    AttributeDefinitions: KEYS.map(({ AttributeName }) => ({ AttributeName, AttributeType: 'S' })),
  });
  const reply = await call('CreateTable', (client, sending) => client.send(command, sending)).catch(
    tolerate(IN_USE),
  );
  return reply !== undefined;
}

/** Our table, if it exists once it is neither being created nor deleted. The SDK's waiters would sleep for 20 s. */
async function settledTable({ table, call, signal }: TableSession): Promise<TableDescription | undefined> {
  for (let round = 0; ; round++) {
    const command = new DescribeTableCommand({ TableName: table });
    const reply = await call('DescribeTable', (client, sending) => client.send(command, sending)).catch(
      tolerate(NO_TABLE),
    );
    if (!reply) return undefined;
    const description = reply.Table ?? {};
    if (description.TableStatus !== 'CREATING' && description.TableStatus !== 'DELETING') {
      if (hasOurKeys(description)) return description;
      throw failure(
        `The table "${table}" is not a monofo-ts cache: its keys are not the strings ${HASH_KEY} and ${RANGE_KEY}`,
        'It was left as it is. Name another table in MONOFO_CACHE_TABLE.',
      );
    }
    await backOff(round, signal);
  }
}

function hasOurKeys({ KeySchema = [], AttributeDefinitions = [] }: TableDescription): boolean {
  return KEYS.every(
    ({ AttributeName: name, KeyType }) =>
      KeySchema.some((key) => key.AttributeName === name && key.KeyType === KeyType) &&
      AttributeDefinitions.some(
        (attribute) => attribute.AttributeName === name && attribute.AttributeType === 'S',
      ),
  );
}

function tolerate(code: string): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof AwsError && error.code === code) return undefined;
    throw error;
  };
}
