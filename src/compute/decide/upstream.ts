import { append } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import { isPhony } from '../config/artifact.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';

/** For each component, those whose hashes are part of its own. */
export function hashedUpstream({ components, byName, supply }: Catalog): Map<Component, Component[]> {
  const upstream = new Map<Component, Component[]>();
  for (const { expected, produced } of supply.needs) {
    if (!isPhony(produced.name)) append(upstream, expected.component, produced.component);
  }
  for (const component of components) {
    const { affectedBy, circle, name } = component;
    // The next in the circle is enough to reach them all.
    const next = circle[(circle.indexOf(name) + 1) % circle.length] ?? [];
    for (const other of affectedBy.map(({ text }) => text).concat(next)) {
      const found = byName.get(other);
      if (found) append(upstream, component, found);
    }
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
