import { sha256 } from '../../model/digest.js';
import { append } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import type { Digests } from '../decide/hash.js';
import { affectingComponents } from '../decide/upstream.js';
import { hashVariables } from './hash-variables.js';

const DIGEST_LENGTH = 20;

/**
 * The variables among each component's inputs: its `hash_env`, its own hash where steps are given that, and those of
 * what it is affected by. Skipped on a new hash, it would leave others looking for an image that it never tagged.
 */
export class InputVariables {
  /** A digest of each one's value in this build. */
  readonly digests: Record<string, string> = {};
  private readonly names = new Map<Component, string[]>();

  constructor(
    catalog: Catalog,
    private readonly digestsOf: (component: Component) => Digests | undefined,
  ) {
    const readers = new Map<string, Component[]>();
    const values = { ...catalog.scope };
    for (const one of catalog.components) for (const name of one.hashEnv) append(readers, name, one);
    for (const [name, { of }] of hashVariables(catalog)) {
      if (!of) continue;
      append(readers, name, of);
      values[name] = digestsOf(of)?.hash ?? 'unknown';
    }
    if (readers.size === 0) return;
    const affected = new Map<Component, Component[]>();
    for (const [one, upstream] of affectingComponents(catalog))
      for (const other of upstream) append(affected, other, one);
    for (const name of [...readers.keys()].sort()) {
      this.digests[name] = digestOfValue(name, values[name]);
      for (const one of reachable(readers.get(name) ?? [], (other) => affected.get(other) ?? []))
        append(this.names, one, name);
    }
  }

  /** One of a component's variables that had another value in an earlier build, or an unknown one. */
  firstChanged(component: Component, digestThen: (name: string) => string | undefined): string | undefined {
    return this.names.get(component)?.find((name) => digestThen(name) !== this.digests[name]);
  }

  /** What a record keeps of all its inputs. */
  inputsOf(component: Component): string | undefined {
    const files = this.digestsOf(component)?.files;
    const names = this.names.get(component);
    return (
      files &&
      (names ? digestOf([files, names.map((name) => this.digests[name])]) : files.slice(0, DIGEST_LENGTH))
    );
  }
}

export function digestOfValue(name: string, value: string | undefined): string {
  return digestOf([name, value ?? null]);
}

function digestOf(value: unknown): string {
  return sha256([JSON.stringify(value)]).slice(0, DIGEST_LENGTH);
}
