export interface CacheKey {
  component: string;
  hash: string;
}

export interface CacheEntry extends CacheKey {
  buildId: string;
  commit: string;
  /** Whole seconds since the epoch. */
  expiresAt: number;
}

export interface CacheStore {
  /** The unexpired entries among those asked for. Rejects with a message fit for a warning. */
  lookUp(keys: readonly CacheKey[], signal: AbortSignal): Promise<CacheEntry[]>;
  record(entry: CacheEntry, signal: AbortSignal): Promise<void>;
}
