import { defaultProvider } from '@aws-sdk/credential-provider-node';
import type { Env } from '../../model/pipeline/expand.js';
import { backOff } from './back-off.js';
import { AwsError } from './errors.js';

const MOST_RETRIES = 3;
const SOCKET_TIMEOUT_MS = 10_000;

const ignore = () => undefined;
// Without a logger, the SDK writes its notices to the console.
const logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };

export type AwsSettings = ReturnType<typeof awsSettings>;

/**
 * A client's configuration. The region, endpoint, profile and keys in `env` win; for what `env` leaves open,
 * the SDK looks where it always does, which includes the variables of the process.
 */
export function awsSettings(service: string, env: Env, signal: AbortSignal) {
  const profile = firstSet(env, 'AWS_PROFILE');
  return {
    region: firstSet(env, 'AWS_REGION', 'AWS_DEFAULT_REGION'),
    endpoint: endpointOf(service, env),
    profile,
    // A profile beats keys, as in the SDK's own chain. Its retries sleep on timers that cannot be stopped.
    credentials: (profile ? undefined : keysOf(env)) ?? defaultProvider({ profile, logger, maxRetries: 0 }),
    logger,
    requestHandler: { connectionTimeout: SOCKET_TIMEOUT_MS, socketTimeout: SOCKET_TIMEOUT_MS },
    retryStrategy: retryUntil(signal),
  };
}

function firstSet(env: Env, ...names: string[]): string | undefined {
  return names.map((name) => env[name]).find(Boolean);
}

function keysOf(env: Env) {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!accessKeyId || !secretAccessKey) return undefined;
  return { accessKeyId, secretAccessKey, sessionToken: firstSet(env, 'AWS_SESSION_TOKEN') };
}

function endpointOf(service: string, env: Env): string | undefined {
  if (env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS === 'true') return undefined;
  const own = `AWS_ENDPOINT_URL_${service.toUpperCase().replaceAll(' ', '_')}`;
  const name = env[own] ? own : 'AWS_ENDPOINT_URL';
  const url = firstSet(env, name);
  if (url === undefined || (/^https?:\/\//i.test(url) && URL.canParse(url))) return url;
  throw new AwsError(
    `${name} is not an http or https URL`,
    'Write it like http://localhost:8000, or unset it.',
  );
}

/** The SDK says what is worth retrying. The pauses are ours, because its own outlive an abort. */
function retryUntil(signal: AbortSignal) {
  const tokenFor = (retries: number) => ({ getRetryCount: () => retries, getRetryDelay: () => 0 });
  return {
    acquireInitialRetryToken: () => Promise.resolve(tokenFor(0)),
    async refreshRetryTokenForRetry(
      token: { getRetryCount(): number },
      { errorType }: { errorType: string },
    ) {
      const retries = token.getRetryCount();
      if (errorType === 'CLIENT_ERROR' || retries >= MOST_RETRIES) throw new Error('No retry');
      await backOff(retries, signal);
      return tokenFor(retries + 1);
    },
    recordSuccess: ignore,
  };
}
