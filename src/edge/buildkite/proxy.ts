import type { Agent } from 'node:http';
import type { Env } from '../../model/pipeline/expand.js';

/** The agent for a URL that the usual variables send through a proxy. */
export async function proxyAgentFor(url: URL, env: Env, signal: AbortSignal): Promise<Agent | undefined> {
  const variable = (name: string) => env[name] || env[name.toUpperCase()];
  const isSecure = url.protocol === 'https:';
  const address = variable(isSecure ? 'https_proxy' : 'http_proxy');
  if (!address || isExempt(url, variable('no_proxy') ?? '')) return undefined;

  const proxy = address.includes('://') ? address : `http://${address}`;
  // Not repeated in the message, as it may hold a password.
  if (!URL.canParse(proxy)) throw new Error(`${isSecure ? 'HTTPS' : 'HTTP'}_PROXY is no URL`);
  return isSecure
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, { signal })
    : new (await import('http-proxy-agent')).HttpProxyAgent(proxy, { signal });
}

function isExempt({ hostname, port, protocol }: URL, exemptions: string): boolean {
  return exemptions.split(/[\s,]+/).some((entry) => {
    const [, domain, onlyPort] = /^\*?\.?(.+?)(?::(\d+))?$/.exec(entry.toLowerCase()) ?? [];
    if (onlyPort !== undefined && onlyPort !== (port || (protocol === 'https:' ? '443' : '80'))) return false;
    return domain === '*' || (domain !== undefined && `.${hostname}`.endsWith(`.${domain}`));
  });
}
