import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import type { CacheEntry, CacheKey } from './store.js';

export type Item = Record<string, AttributeValue>;

// The table's layout is monofo's, so that a table which monofo made works as it is.
export const HASH_KEY = 'contentHash';
export const RANGE_KEY = 'component';
export const TTL_ATTRIBUTE = 'expiresAt';

const FORMAT_VERSION = '1';

export function itemKey(pipelineSlug: string, { component, hash }: CacheKey): Item {
  return { [HASH_KEY]: { S: hash }, [RANGE_KEY]: { S: `${pipelineSlug}/${component}` } };
}

export function toItem(pipelineSlug: string, entry: CacheEntry): Item {
  return {
    ...itemKey(pipelineSlug, entry),
    formatVersion: { N: FORMAT_VERSION },
    buildId: { S: entry.buildId },
    commit: { S: entry.commit },
    [TTL_ATTRIBUTE]: { N: String(entry.expiresAt) },
  };
}

/** Nothing for an item that is malformed, or of another format: monofo's have no version. */
export function fromItem(pipelineSlug: string, item: Item): CacheEntry | undefined {
  if (item.formatVersion?.N !== FORMAT_VERSION) return undefined;
  const component = item[RANGE_KEY]?.S?.slice(`${pipelineSlug}/`.length);
  const hash = item[HASH_KEY]?.S;
  const buildId = item.buildId?.S;
  const commit = item.commit?.S;
  const expiresAt = Number(item[TTL_ATTRIBUTE]?.N);
  if (!component || !hash || !buildId || !commit || !Number.isSafeInteger(expiresAt)) return undefined;
  return { component, hash, buildId, commit, expiresAt };
}
