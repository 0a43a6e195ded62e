import { append } from '../../model/graph/multimap.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Component } from '../config/component.js';
import { baseEnv, joinEnv, scopeAfter } from '../config/env-scope.js';
import { bodyOf, type Facts, hasUnbuiltChange, isPartial, type Outcome } from '../decide/outcome.js';
import { withDownstream } from '../decide/upstream.js';

// When a run is not what its hash says, so that it neither takes another's pass nor gives one.

/** Whether another component on this branch makes the same files, so that a build's cannot be told apart. */
export function sharesArtifacts(component: Component, { catalog: { supply }, context }: Facts): boolean {
  return (supply.products.get(component) ?? []).some(({ name }) =>
    supply.makers
      .get(name)
      ?.some((maker) => maker !== component && allowsBranch(maker.branches, context.branch)),
  );
}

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

/** The running components whose success in this build will stand for their hash. */
export function runsAsHashed(outcome: Outcome, facts: Facts): Set<Component> {
  const decisions = [...outcome.decisions.values()];
  const unlikeHash = withDownstream(
    [
      ...decisions.flatMap((one) => (isPartial(one) || hasUnbuiltChange(one, outcome) ? one.component : [])),
      ...outcome.shortfalls.map(({ consumer }) => consumer),
      ...[...unhashedValues(outcome, facts).values()].flat(),
    ],
    facts.catalog,
  );
  const running = decisions.flatMap(({ component, run }) => (run ? component : []));
  return new Set(
    running.filter(
      (one) => !unlikeHash.has(one) && one.doubtfulKey === undefined && !sharesArtifacts(one, facts),
    ),
  );
}
