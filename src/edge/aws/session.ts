import { once, setMaxListeners } from 'node:events';
import { state as nodeVersionNotice } from '@aws-sdk/core/client';
import type { Env } from '../../model/pipeline/expand.js';
import { contain } from './contain.js';
import { AwsError } from './errors.js';
import { awsSettings, type AwsSettings } from './settings.js';

interface AwsClient {
  config: { region(): Promise<unknown>; credentials(): Promise<unknown> };
  destroy(): void;
}

interface SessionOptions<Client> {
  /** The SDK's id for it, which also names its endpoint variable: `DynamoDB`, `Secrets Manager`. */
  service: string;
  connect: (settings: AwsSettings) => Client;
  env: Env;
  signal: AbortSignal;
}

/**
 * Lends `work` a client that has a region and credentials, and a signal to send its commands with.
 * Rejects as soon as the caller's signal aborts. However it ends, nothing is left running.
 */
export async function withAwsClient<Client extends AwsClient, T>(
  { service, connect, env, signal }: SessionOptions<Client>,
  work: (client: Client, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  let awaited = service;
  const tooSlow = () => new AwsError(`${awaited} took too long`);
  if (signal.aborted) throw tooSlow();

  const session = new AbortController();
  setMaxListeners(0, session.signal);
  // The documented switch for this notice is a variable of the process, which is not ours to set.
  nodeVersionNotice.warningEmitted = true;
  const client = connect(awsSettings(service, env, session.signal));

  const run = async () => {
    awaited = 'The search for an AWS region and credentials';
    await requireAccess(client);
    awaited = service;
    return work(client, session.signal);
  };
  try {
    return await Promise.race([
      once(signal, 'abort', { signal: session.signal }).then(() => Promise.reject(tooSlow())),
      contain(session.signal, run),
    ]);
  } finally {
    session.abort();
    client.destroy();
  }
}

/** The SDK's own messages are left out: they may quote a `credential_process` and its output. */
async function requireAccess({ config }: AwsClient): Promise<void> {
  await config.region().catch(() => {
    throw new AwsError('No valid AWS region is set', 'Set AWS_REGION, for example to us-east-1.');
  });
  await config.credentials().catch((thrown: unknown) => {
    const { name, $fault } = thrown as { name: string; $fault?: string };
    throw new AwsError(
      $fault ? `AWS gave no credentials for the configured role (${name})` : 'Found no AWS credentials',
      'Give this machine a role that it may assume, or set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
    );
  });
}
