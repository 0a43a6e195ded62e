import type { Catalog } from '../compute/config/catalog.js';
import type { Component } from '../compute/config/component.js';
import type { Settings } from '../compute/config/settings.js';
import type { CacheEntry, CacheStore } from '../edge/cache/store.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';
import { Hashes } from './hashes.js';
import type { HistoryReader } from './history.js';

const LOOK_UP_TIMEOUT_MS = 5000;

/** Hashes, and the cache's look-ups. Each method tells whether it learnt anything; a fault is one warning. */
export class Cache {
  readonly hashes: Hashes;
  /** DynamoDB's. */
  readonly entries = new Map<Component, CacheEntry>();
  /** Why look-ups stopped. */
  fault: string | undefined;
  private canHash = true;
  private readonly asked = new Set<Component>();
  private table: Promise<CacheStore> | undefined;

  constructor(
    private readonly checkout: Checkout,
    private readonly settings: Settings,
    private readonly catalog: Catalog,
    private readonly problems: Problem[],
  ) {
    this.hashes = new Hashes(checkout, catalog, settings.inBuildkite);
  }

  async hash(components: Iterable<Component>): Promise<boolean> {
    if (!this.canHash) return false;
    return this.hashes.add(components).catch((error: unknown) => {
      if (this.canHash) this.problems.push(warning(`No earlier pass can be recognised: ${messageOf(error)}`));
      return (this.canHash = false);
    });
  }

  async lookUp(components: Iterable<Component>): Promise<boolean> {
    const unasked = [...components].filter((component) => !this.asked.has(component));
    for (const component of unasked) this.asked.add(component);
    if (unasked.length === 0) return false;
    return this.guard(async (deadline) => {
      const { cache, pipelineSlug } = this.settings;
      if (pipelineSlug === undefined) throw new Error('BUILDKITE_PIPELINE_SLUG is not set');
      this.table ??= this.checkout.services.openTable(cache.table, pipelineSlug);
      const [table] = await Promise.all([this.table, this.hash(unasked)]);
      const keys = unasked.flatMap((component) => {
        const hash = this.hashes.known.get(component)?.hash;
        return hash === undefined ? [] : { component: component.name, hash };
      });
      for (const entry of await table.lookUp(keys, deadline())) {
        const component = this.catalog.byName.get(entry.component);
        if (component) this.entries.set(component, entry);
      }
      return this.entries.size > 0;
    });
  }

  /** The meta-data store is the newest builds of every branch. */
  readRecent(history: HistoryReader): Promise<boolean> {
    return this.guard((deadline) => history.readRecent(deadline()));
  }

  private async guard(work: (deadline: () => AbortSignal) => Promise<boolean>): Promise<boolean> {
    let signal: AbortSignal | undefined;
    try {
      return (
        this.fault === undefined && (await work(() => (signal = AbortSignal.timeout(LOOK_UP_TIMEOUT_MS))))
      );
    } catch (error) {
      this.fault = signal?.aborted ? `it gave no answer in ${LOOK_UP_TIMEOUT_MS / 1000} s` : messageOf(error);
      const message = `The ${this.settings.cache.kind} cache is unavailable, so pure components run: ${this.fault}`;
      this.problems.push(warning(message));
      return false;
    }
  }
}
