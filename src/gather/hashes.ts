import type { Catalog } from '../compute/config/catalog.js';
import type { Component } from '../compute/config/component.js';
import { type Digests, hasher } from '../compute/decide/hash.js';
import { preciseLockFiles } from '../compute/decide/inputs.js';
import type { Resolutions } from '../compute/lock-files/resolutions.js';
import type { Checkout } from './checkout.js';
import { builtRevision } from './snapshot.js';

/** Hashes components on demand, each once. */
export class Hashes {
  /** Those that have been asked for. */
  readonly known = new Map<Component, Digests>();
  private digestsOf: Promise<(component: Component) => Digests> | undefined;

  constructor(
    private readonly checkout: Checkout,
    private readonly catalog: Catalog,
    private readonly inBuildkite: boolean,
  ) {}

  /** Adds these components to `known`, and tells whether any was new. Rejects where git cannot tell what the files are. */
  async add(components: Iterable<Component>): Promise<boolean> {
    const wanted = [...components].filter((component) => !this.known.has(component));
    if (wanted.length === 0) return false;
    this.digestsOf ??= this.openHasher();
    const digestsOf = await this.digestsOf;
    for (const component of wanted) this.known.set(component, digestsOf(component));
    return true;
  }

  private async openHasher(): Promise<(component: Component) => Digests> {
    const { checkout, catalog, inBuildkite } = this;
    const tree = await checkout.hashedTree(inBuildkite);
    const resolutions = new Map<string, Resolutions | undefined>();
    for (const lock of preciseLockFiles(catalog).filter(({ file }) => tree.files.has(file))) {
      const { resolutionsAt } = await import('./lock-files.js');
      resolutions.set(lock.file, await resolutionsAt(builtRevision({ inBuildkite }), lock, checkout));
    }
    return hasher(catalog, tree, resolutions);
  }
}
