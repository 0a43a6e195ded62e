import type { SharedKey } from '../compute/sign/hmac.js';
import type { Host } from '../edge/host.js';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';

const AWS_TIMEOUT_MS = 30_000;

/** What the shared-secret scheme signs with, in this build. Throws MonofoError. */
export async function sharedKeyOf(host: Host): Promise<SharedKey> {
  return { secret: await secretOf(host), buildId: host.env.BUILDKITE_BUILD_ID ?? '' };
}

async function secretOf({ env, trace }: Host): Promise<string> {
  const { SIGNED_PIPELINE_AWS_SM_SECRET_ID: id, SIGNED_PIPELINE_SECRET: secret } = env;
  if (!id) {
    if (secret) return secret;
    throw failure(
      'There is no shared secret',
      'Set SIGNED_PIPELINE_SECRET, or SIGNED_PIPELINE_AWS_SM_SECRET_ID to read it from AWS Secrets Manager.',
    );
  }
  trace(`Secrets Manager: GetSecretValue ${id}`);
  const { readSecret } = await import('../edge/aws/secrets-manager.js');
  try {
    return await readSecret(id, env, AbortSignal.timeout(AWS_TIMEOUT_MS));
  } catch (error) {
    throw failure(`Cannot read the shared secret: ${messageOf(error)}`);
  }
}
