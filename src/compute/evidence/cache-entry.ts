import { parseJsonMap } from '../../model/yaml/json.js';
import type { Build } from './build.js';
import type { Run } from './runs.js';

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

/** Whether a build has an unexpired entry, which `record-success` writes and version 1.0 wrote for every pass. */
export function hasEntry(
  { origin, metaData }: Build,
  component: string,
  hash: string,
  nowMs: number,
): boolean {
  const text = origin === 'own' ? metaData[metaDataKey(component)] : undefined;
  const entry = text?.includes(hash) ? parseJsonMap(text) : undefined;
  return (
    entry?.version === 1 &&
    entry.hash === hash &&
    typeof entry.expiresAt === 'number' &&
    entry.expiresAt > nowMs / 1000
  );
}

/** Whether a recorded run may still serve as an entry. */
export function isUnexpired({ build, record }: Run, nowMs: number): boolean {
  const ended = Number.isFinite(build.finishedAt) ? build.finishedAt : build.createdAt;
  return record?.cacheDays !== undefined && expiryOf(ended, record.cacheDays) > nowMs / 1000;
}
