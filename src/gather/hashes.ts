import type { Catalog } from '../compute/config/catalog.js';
import type { Component } from '../compute/config/component.js';
import { type Digests, hasher } from '../compute/decide/hash.js';
import type { Checkout } from './checkout.js';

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

  /** Adds these components to `known`. Rejects where git cannot tell what the files are. */
  async add(components: readonly Component[]): Promise<void> {
    const wanted = components.filter((component) => !this.known.has(component));
    if (wanted.length === 0) return;
    this.digestsOf ??= this.checkout.hashedTree(this.inBuildkite).then((tree) => hasher(this.catalog, tree));
    const digestsOf = await this.digestsOf;
    for (const component of wanted) this.known.set(component, digestsOf(component));
  }
}
