import { DescribeTimeToLiveCommand, UpdateTimeToLiveCommand } from '@aws-sdk/client-dynamodb';
import { warning, type Problem } from '../../model/problems/problem.js';
import { AwsError } from '../aws/errors.js';
import { TTL_ATTRIBUTE } from './dynamodb-item.js';
import type { TableSession } from './dynamodb-session.js';

/** Has DynamoDB delete expired entries. They miss in any case, so a table that cannot do it is only a warning. */
export async function enableExpiry(session: TableSession): Promise<Problem[]> {
  const obstacle = await setTimeToLive(session).catch((error: unknown) => {
    if (error instanceof AwsError && error.code === 'UnknownOperationException')
      return 'this server does not support it';
    throw error;
  });
  if (obstacle === undefined) return [];
  return [
    warning(
      `Cannot set the TTL of the table "${session.table}" to ${TTL_ATTRIBUTE}: ${obstacle}`,
      'The cache works, and expired entries miss, but they are not deleted.',
    ),
  ];
}

/** Resolves with what stands in the way, if anything does. */
async function setTimeToLive({ table, call }: TableSession): Promise<string | undefined> {
  const describe = new DescribeTimeToLiveCommand({ TableName: table });
  const reply = await call('DescribeTimeToLive', (client, sending) => client.send(describe, sending));
  const { TimeToLiveStatus: status, AttributeName: attribute = '' } = reply.TimeToLiveDescription ?? {};
  if (status === 'DISABLING') return 'it is being switched off, which takes up to an hour';
  if (status === 'ENABLED' || status === 'ENABLING') {
    return attribute === TTL_ATTRIBUTE ? undefined : `it is already set to ${attribute}`;
  }

  const update = new UpdateTimeToLiveCommand({
    TableName: table,
    TimeToLiveSpecification: { Enabled: true, AttributeName: TTL_ATTRIBUTE },
  });
  await call('UpdateTimeToLive', (client, sending) => client.send(update, sending)).catch(
    (error: unknown) => {
      // Another install got there first.
      if (!(error instanceof AwsError && error.problem.includes('already enabled'))) throw error;
    },
  );
  return undefined;
}
