import type { Catalog } from '../compute/config/catalog.js';
import type { Component } from '../compute/config/component.js';
import type { Settings } from '../compute/config/settings.js';
import { openStore } from '../edge/cache/open.js';
import type { CacheEntry, CacheStore } from '../edge/cache/store.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';
import { Hashes } from './hashes.js';

const LOOK_UP_TIMEOUT_MS = 5000;

/** Hashes and look-ups for one run. Its first fault turns it off, with one warning. */
export class Cache {
  readonly hashes: Hashes;
  readonly entries = new Map<Component, CacheEntry>();
  /** The components that have been looked up, whether or not they were found. */
  readonly asked = new Set<Component>();
  /** Why look-ups stopped. */
  fault: string | undefined;
  private store: Promise<CacheStore> | undefined;

  constructor(
    private readonly checkout: Checkout,
    private readonly settings: Settings,
    private readonly catalog: Catalog,
    private readonly problems: Problem[],
  ) {
    this.hashes = new Hashes(checkout, catalog, settings.inBuildkite);
  }

  get isOn(): boolean {
    return this.settings.cache.kind !== 'off' && this.fault === undefined;
  }

  async lookUp(components: readonly Component[]): Promise<void> {
    if (components.length === 0) return;
    for (const component of components) this.asked.add(component);
    await this.guard(async () => {
      this.store ??= openStore(this.checkout.services, this.settings);
      const [store] = await Promise.all([this.store, this.hashes.add(components)]);
      const keys = components.map((component) => ({
        component: component.name,
        hash: this.hashes.known.get(component)?.hash ?? '',
      }));
      const signal = AbortSignal.timeout(LOOK_UP_TIMEOUT_MS);
      const entries = await store.lookUp(keys, signal).catch((error: unknown) => {
        throw signal.aborted ? new Error(`it gave no answer in ${LOOK_UP_TIMEOUT_MS / 1000} s`) : error;
      });
      for (const entry of entries) {
        const component = this.catalog.byName.get(entry.component);
        if (component) this.entries.set(component, entry);
      }
    });
  }

  /** The hashes under which to record these components. A store that we could not read may yet take them. */
  async hashesToRecord(components: readonly Component[]): Promise<Map<Component, string>> {
    await this.guard(() => this.hashes.add(components));
    return new Map(
      components.flatMap((component) => {
        const hash = this.hashes.known.get(component)?.hash;
        return hash === undefined ? [] : [[component, hash]];
      }),
    );
  }

  private async guard(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const message = `The ${this.settings.cache.kind} cache is unavailable, so pure components run: ${messageOf(error)}`;
      if (this.fault === undefined) this.problems.push(warning(message));
      this.fault ??= messageOf(error);
    }
  }
}
