import type { Build } from '../../compute/decide/base.js';
import { decodeMetaData, encodeMetaData, metaDataKey } from '../../compute/decide/cache-entry.js';
import type { Agent } from '../buildkite/agent.js';
import type { Builds } from '../buildkite/builds.js';
import type { CacheEntry, CacheKey, CacheStore } from './store.js';

/** Each build holds its own entries in its meta-data, which one request lists for the newest hundred. */
export function metaDataStore(agent: Agent, builds: Builds): CacheStore {
  let recent: Build[] | undefined;
  return {
    async lookUp(keys, signal) {
      signal.throwIfAborted();
      if (keys.length === 0) return [];
      // A fork's code can write any meta-data it likes.
      const trusted = (recent ??= (await builds.recent(signal)).filter(({ isFork }) => !isFork));
      const distinct = new Map(keys.map((key) => [`${key.hash} ${key.component}`, key]));
      return [...distinct.values()].flatMap((key) => newestEntry(key, trusted) ?? []);
    },
    async record(entry, signal) {
      signal.throwIfAborted();
      await agent.setMetaData(metaDataKey(entry.component), encodeMetaData(entry));
    },
  };
}

function newestEntry({ component, hash }: CacheKey, builds: readonly Build[]): CacheEntry | undefined {
  const key = metaDataKey(component);
  for (const { id, commit, metaData } of builds) {
    const text = metaData[key];
    const entry = text?.includes(hash) ? decodeMetaData(text) : undefined;
    if (entry?.hash === hash && entry.expiresAt > Date.now() / 1000)
      return { component, buildId: id, commit, ...entry };
  }
  return undefined;
}
