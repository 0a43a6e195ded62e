import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import type { Env } from '../../model/pipeline/expand.js';
import { AwsError, explainCall } from './errors.js';
import { withAwsClient } from './session.js';
import type { AwsSettings } from './settings.js';

const SERVICE = 'Secrets Manager';

/** A secret's text, by its name or ARN. Rejects with an AwsError. */
export function readSecret(id: string, env: Env, deadline: AbortSignal): Promise<string> {
  const [, region] = /^arn:[^:]+:secretsmanager:([^:]+):/.exec(id) ?? [];
  const connect = (settings: AwsSettings) =>
    new SecretsManagerClient({ ...settings, region: region ?? settings.region });

  return withAwsClient({ service: SERVICE, connect, env, signal: deadline }, async (client, abortSignal) => {
    const resource = `secret "${id}" in ${await client.config.region()}`;
    const { SecretString: text } = await client
      .send(new GetSecretValueCommand({ SecretId: id }), { abortSignal })
      .catch((thrown: unknown) => {
        throw explainCall(thrown, { service: SERVICE, action: 'secretsmanager:GetSecretValue', resource });
      });
    if (text) return text;
    throw new AwsError(`The ${resource} holds no text`, 'Store it as a string, not as binary.');
  });
}
