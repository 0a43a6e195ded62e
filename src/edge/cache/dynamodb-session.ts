import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import type { Env } from '../../model/pipeline/expand.js';
import { AwsError, explainCall } from '../aws/errors.js';
import { withAwsClient } from '../aws/session.js';

const SERVICE = 'DynamoDB';
export const NO_TABLE = 'ResourceNotFoundException';

export interface TableOptions {
  table: string;
  env: Env;
}

export interface TableSession {
  table: string;
  signal: AbortSignal;
  /** Makes one request, and turns its failure into an `AwsError` that names the operation. */
  call: <T>(
    operation: string,
    send: (client: DynamoDBClient, options: { abortSignal: AbortSignal }) => Promise<T>,
  ) => Promise<T>;
}

export function withTable<T>(
  { table, env }: TableOptions,
  deadline: AbortSignal,
  work: (session: TableSession) => Promise<T>,
): Promise<T> {
  return withAwsClient(
    { service: SERVICE, connect: (settings) => new DynamoDBClient(settings), env, signal: deadline },
    async (client, signal) => {
      const resource = `table "${table}" in ${await client.config.region()}`;
      const call: TableSession['call'] = (operation, send) =>
        send(client, { abortSignal: signal }).catch((thrown: unknown) => {
          const error = explainCall(thrown, { service: SERVICE, action: `dynamodb:${operation}`, resource });
          if (error.code !== NO_TABLE) throw error;
          throw new AwsError(
            `DynamoDB has no ${resource}`,
            'Run `monofo-ts install` to create it.',
            NO_TABLE,
          );
        });
      return work({ table, signal, call });
    },
  );
}
