import { setTimeout as sleep } from 'node:timers/promises';
import type { Response } from 'node-fetch';
import type { Settings } from '../../compute/config/settings.js';
import { messageOf } from '../../model/problems/problem.js';
import { VERSION } from '../../model/version.js';
import { parseJsonMap } from '../../model/yaml/json.js';
import type { Host } from '../host.js';
import { proxyAgentFor } from './proxy.js';

const BACK_OFF_MS = [100, 300, 900, 2700];
/** A connection that hangs is given up for a new one while there is still time. */
const ATTEMPT_MS = 12_000;
const CURES: Record<number, string> = {
  401: 'BUILDKITE_API_ACCESS_TOKEN is wrong or revoked',
  403: 'BUILDKITE_API_ACCESS_TOKEN needs the scope read_builds',
  404: 'BUILDKITE_API_ACCESS_TOKEN has no access to this pipeline',
};

export interface Page {
  items: unknown[];
  /** Undefined where the reply has no `Link` header. */
  hasNext: boolean | undefined;
}

type Attempt = Page | { fault: string; isFinal?: boolean; waitMs?: number | undefined };

/** Buildkite's REST API. */
export interface RestApi {
  /** Rejects with a message fit for a warning. */
  list(path: string, query: URLSearchParams, signal?: AbortSignal): Promise<Page>;
}

/** Retries, and gives all its requests one allowance of time. */
export class RestClient implements RestApi {
  private remainingMs: number;

  constructor(
    private readonly host: Host,
    private readonly api: Settings['api'],
  ) {
    this.remainingMs = api.timeoutSeconds * 1000;
  }

  async list(path: string, query: URLSearchParams, signal = this.host.signal): Promise<Page> {
    const address = `${this.api.endpoint.replace(/(\/v2)?\/*$/, '')}/v2/${path}?${query.toString()}`;
    if (!URL.canParse(address)) throw new Error('BUILDKITE_REST_API_ENDPOINT is no URL');
    const deadline = Date.now() + this.remainingMs;
    try {
      for (let retries = 0; ; retries++) {
        const attempt = await this.attempt(
          new URL(address),
          Math.min(ATTEMPT_MS, deadline - Date.now()),
          signal,
        );
        this.host.trace(`GET /v2/${path}?${query.toString()}: ${'fault' in attempt ? attempt.fault : 'OK'}`);
        if (!('fault' in attempt)) return attempt;
        const waitMs = Math.max(attempt.waitMs ?? 0, BACK_OFF_MS[retries] ?? Infinity);
        if (attempt.isFinal || Date.now() + waitMs >= deadline)
          throw new Error(`Buildkite's API ${attempt.fault}`);
        await sleep(waitMs, undefined, { signal });
      }
    } finally {
      this.remainingMs = deadline - Date.now();
    }
  }

  private async attempt(url: URL, limitMs: number, outer: AbortSignal): Promise<Attempt> {
    const { default: fetch } = await import('node-fetch');
    outer.throwIfAborted();
    const controller = new AbortController();
    const { signal } = controller;
    const agent = await proxyAgentFor(url, this.host.env, signal);
    const abort = () => controller.abort();
    const timer = setTimeout(abort, Math.max(0, limitMs));
    outer.addEventListener('abort', abort);
    try {
      const headers = {
        authorization: `Bearer ${this.api.token ?? ''}`,
        'user-agent': `monofo-ts/${VERSION}`,
      };
      const response = await fetch(url, { headers, agent, signal });
      const body = await response.text();
      return (agent && proxyRefusal(response, body)) ?? readReply(response, body);
    } catch (error) {
      const code = (error as NodeJS.ErrnoException).code;
      return {
        fault: signal.aborted
          ? 'gave no answer in time'
          : `could not be reached (${code ?? messageOf(error)})`,
      };
    } finally {
      clearTimeout(timer);
      outer.removeEventListener('abort', abort);
    }
  }
}

/** A proxy's refusal reaches us as the reply, but without the JSON in which Buildkite gives its reason. */
function proxyRefusal({ status }: Response, body: string): Attempt | undefined {
  if (!(status in CURES || status === 407) || parseJsonMap(body)?.message !== undefined) return undefined;
  return {
    fault: `could not be reached: the proxy answered ${status}. Check HTTPS_PROXY and NO_PROXY`,
    isFinal: true,
  };
}

function readReply({ status, headers }: Response, body: string): Attempt {
  if (status === 429) return { fault: 'is over its rate limit (429)', waitMs: resetMs(headers, body) };
  if (status !== 200) {
    const cure = CURES[status];
    return { fault: `answered ${status}${cure ? `: ${cure}` : ''}`, isFinal: status < 500 && status !== 408 };
  }
  const items = parseJsonMap(`{"items":${body}}`)?.items;
  if (!Array.isArray(items)) return { fault: 'answered with something other than a list' };
  return { items, hasNext: headers.get('link')?.includes('rel="next"') };
}

/** There are two limits, the organization's and the user's, and the body says which was reached. */
function resetMs(headers: Response['headers'], body: string): number | undefined {
  const isUsers = headers.get('ratelimit-user-remaining') === '0' || !headers.has('ratelimit-reset');
  const seconds = Number(
    parseJsonMap(body)?.reset ??
      headers.get('retry-after') ??
      headers.get(isUsers ? 'ratelimit-user-reset' : 'ratelimit-reset'),
  );
  return seconds > 0 ? seconds * 1000 : undefined;
}
