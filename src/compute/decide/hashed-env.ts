import { append } from '../../model/graph/multimap.js';
import type { Component } from '../config/component.js';
import { baseEnv, joinEnv, scopeAfter } from '../config/env-scope.js';
import { bodyOf, type Facts, type Outcome } from './outcome.js';
import { withDownstream } from './upstream.js';

/**
 * Hashes take `hash_env` from the full pipeline, but skipping a component changes the pipeline's `env`.
 * Gives the running components that get another value than was hashed, by the variable's name.
 */
export function unhashedValues({ decisions }: Outcome, { catalog, base }: Facts): Map<string, Component[]> {
  const found = new Map<string, Component[]>();
  const all = [...decisions.values()];
  const readers = all.filter(({ component, run }) => run && component.hashEnv.length > 0);
  if (readers.length === 0) return found;
  const emitted = joinEnv(all.map((decision) => bodyOf(decision).env));
  const scope = scopeAfter({ ...catalog.env, ...baseEnv(base) }, [emitted]);
  for (const { component } of readers) {
    for (const name of component.hashEnv)
      if (scope[name] !== catalog.scope[name]) append(found, name, component);
  }
  return found;
}

/** Those whose hash says nothing of this build, so that they neither hit nor record. */
export function untrueToHash(outcome: Outcome, facts: Facts): Set<Component> {
  return withDownstream([...unhashedValues(outcome, facts).values()].flat(), facts.catalog);
}
