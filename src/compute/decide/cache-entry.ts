import { parseJsonMap } from '../../model/yaml/json.js';

const SECONDS_A_DAY = 86_400;

/** In whole seconds since the epoch. */
export function expiryOf(nowMs: number, ttlDays: number): number {
  return Math.floor(nowMs / 1000 + ttlDays * SECONDS_A_DAY);
}

/** Where a build's meta-data holds its cache entry for a component. */
export function metaDataKey(component: string): string {
  return `monofo:cache:${component}`;
}

export function encodeMetaData({ hash, expiresAt }: { hash: string; expiresAt: number }): string {
  return JSON.stringify({ version: 1, hash, expiresAt });
}

export function decodeMetaData(text: string): { hash: string; expiresAt: number } | undefined {
  const { version, hash, expiresAt } = parseJsonMap(text) ?? {};
  return version === 1 && typeof hash === 'string' && typeof expiresAt === 'number'
    ? { hash, expiresAt }
    : undefined;
}
