import { mapStrings } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { perCatalog } from '../config/per-catalog.js';
import { HASH_VARIABLE, variableSuffix } from '../config/switches.js';
import { withAffected } from '../decide/changes.js';
import type { Change } from '../decide/reason.js';
import { withDownstream } from '../decide/upstream.js';

/** Each `MONOFO_HASH_<NAME>` that a component file mentions: where, and whose hash it is if anyone's. */
export const hashVariables = perCatalog(findMentions);

function findMentions({
  components,
}: Catalog): ReadonlyMap<string, { in: Component; of: Component | undefined }> {
  const mentions = new Map<string, Component>();
  for (const component of components.filter(({ place }) => place.source.text.includes(HASH_VARIABLE))) {
    const { running, skipped, stepDefaults, notify } = component;
    mapStrings([running.steps, running.env, skipped.steps, skipped.env, stepDefaults, notify], (text) => {
      for (const [name] of text.matchAll(/\bMONOFO_HASH_[\p{L}\p{N}_]+/gu)) mentions.set(name, component);
      return text;
    });
  }
  if (mentions.size === 0) return new Map();
  const bySuffix = new Map(components.map((component) => [variableSuffix(component.name), component]));
  return new Map(
    [...mentions].map(([name, component]) => [
      name,
      { in: component, of: bySuffix.get(variableSuffix(name.slice(HASH_VARIABLE.length))) },
    ]),
  );
}

/** Without a base build to tell what they were, the mentioned hashes are new where a change lies upstream of them. */
export function withNewHashes(changes: Map<Component, Change>, catalog: Catalog): void {
  const mentioned = [...hashVariables(catalog)];
  const moved = withDownstream(mentioned.length > 0 ? [...changes.keys()] : [], catalog);
  for (const [variable, { of }] of mentioned) {
    if (of && moved.has(of) && !changes.has(of)) changes.set(of, { kind: 'hash-env', variable });
  }
  if (moved.size > 0) withAffected(changes, catalog);
}
