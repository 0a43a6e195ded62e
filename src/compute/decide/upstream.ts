import { append } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import { isPhony } from '../config/artifact.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';

/** For each component, those whose changes count as its own. */
export function affectingComponents({ affects, byName }: Catalog): Map<Component, Component[]> {
  const upstream = new Map<Component, Component[]>();
  for (const { from, to } of affects) {
    const [cause, component] = [byName.get(from), byName.get(to)];
    if (cause && component) append(upstream, component, cause);
  }
  return upstream;
}

/** For each component, those whose hashes are part of its own. */
export function hashedUpstream(catalog: Catalog): Map<Component, Component[]> {
  const upstream = affectingComponents(catalog);
  for (const { expected, produced } of catalog.supply.needs) {
    if (!isPhony(produced.name)) append(upstream, expected.component, produced.component);
  }
  return upstream;
}

/** These components, and all whose hashes hold theirs. */
export function withDownstream(components: readonly Component[], catalog: Catalog): Set<Component> {
  if (components.length === 0) return new Set();
  const downstream = new Map<Component, Component[]>();
  for (const [component, upstream] of hashedUpstream(catalog)) {
    for (const one of upstream) append(downstream, one, component);
  }
  return reachable(components, (one) => downstream.get(one) ?? []);
}
