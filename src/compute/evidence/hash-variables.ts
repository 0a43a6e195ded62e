import { reachable } from '../../model/graph/walk.js';
import { mapStrings } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { variableSuffix } from '../config/switches.js';
import { withAffected } from '../decide/changes.js';
import type { Facts } from '../decide/outcome.js';
import type { Change } from '../decide/reason.js';
import { hashedUpstream } from '../decide/upstream.js';
import type { Questions } from './questions.js';
import { shortHash } from './record.js';

export const HASH_VARIABLE = 'MONOFO_HASH_';

/** Each `MONOFO_HASH_<NAME>` that a component file mentions: where, and whose hash it is if anyone's. */
export function hashVariables({
  components,
}: Catalog): Map<string, { in: Component; of: Component | undefined }> {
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

/** The components whose hashes are mentioned. */
export function mentionedHashes(catalog: Catalog): Component[] {
  return [...hashVariables(catalog).values()].flatMap(({ of }) => of ?? []);
}

/**
 * Adds each component whose hash is mentioned and has changed, as it does with what the component expects.
 * Skipped, it would leave others looking for an image that it never tagged.
 */
export function withNewHashes(changes: Map<Component, Change>, facts: Facts, questions: Questions): void {
  const { catalog, base, digests } = facts;
  const unchanged = mentionedHashes(catalog).filter((component) => !changes.has(component));
  if (unchanged.length === 0) return;
  const upstream = hashedUpstream(catalog);
  for (const component of unchanged) {
    questions.digests.add(component);
    const before = base?.record.hashes[component.name];
    const isNew =
      before === undefined
        ? [...reachable([component], (one) => upstream.get(one) ?? [])].some((one) => changes.has(one))
        : before !== shortHash(digests.get(component)?.hash ?? '');
    if (isNew) changes.set(component, { kind: 'new-hash' });
  }
  withAffected(changes, catalog);
}
