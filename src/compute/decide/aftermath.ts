import { append } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import { conditionOf, everyStep } from '../../model/pipeline/step.js';
import { below, type Problem, warningAt } from '../../model/problems/problem.js';
import { isPhony } from '../config/artifact.js';
import type { Component } from '../config/component.js';
import type { BuildRecord } from './build-record.js';
import { unhashedValues } from './hashed-env.js';
import { type Decision, type Facts, isBehind, isHeldBack, isPartial, type Outcome } from './outcome.js';
import { mayUseCache } from './stock.js';
import { withDownstream } from './upstream.js';

// What this build may tell later ones: what it left undone, and whose success it may cache.

export function recordOf(outcome: Outcome, facts: Facts): BuildRecord {
  const { decisions, incomplete, shortfalls } = outcome;
  // A pass on what an override left behind says nothing of the commit, so it is owed again.
  const heldUp = misfedBy(
    shortfalls.filter(({ producer }) => isHeldBack(producer)),
    outcome,
    facts,
  );
  const isPending = (decision: Decision) =>
    isPartial(decision) ||
    heldUp.has(decision.component) ||
    (isHeldBack(decision) && isBehind(decision, facts));

  const misfed = misfedBy(shortfalls, outcome, facts);
  const wasStale = new Set(facts.base?.record.stale);
  const isStale = (decision: Decision) => {
    const { component, run, reason, copies } = decision;
    if (run)
      return misfed.has(component) && !isPending(decision) && facts.catalog.supply.products.has(component);
    if (reason.kind === 'cached') return false;
    // Even with no copy of its own, its old files may come along in another's folder.
    if (incomplete.has(component) || wasStale.has(component.name)) return true;
    return copies.length > 0 && isBehind(decision, facts) && !isPending(decision);
  };
  const namesOf = (test: (decision: Decision) => boolean) =>
    [...decisions.values()].filter(test).map(({ component }) => component.name);
  return { pending: namesOf(isPending), stale: namesOf(isStale) };
}

/** Those that these shortfalls hit, and the running components that take their artifacts in turn. */
function misfedBy(
  shortfalls: Outcome['shortfalls'],
  { decisions }: Outcome,
  { catalog }: Facts,
): Set<Component> {
  if (shortfalls.length === 0) return new Set();
  const consumers = new Map<Component, Component[]>();
  for (const { expected, produced } of catalog.supply.needs) {
    if (!isPhony(produced.name) && decisions.get(expected.component)?.run)
      append(consumers, produced.component, expected.component);
  }
  return reachable(
    shortfalls.map(({ consumer }) => consumer),
    (one) => consumers.get(one) ?? [],
  );
}

/** The pure components whose run in this build will be true to their hash. */
export function recordable(outcome: Outcome, facts: Facts, problems: Problem[]): Component[] {
  const { decisions, shortfalls } = outcome;
  const candidates = [...decisions.values()].filter(
    ({ component, run }) => run && mayUseCache(component, facts),
  );
  if (candidates.length === 0) return [];

  const unhashed = unhashedValues(outcome, facts);
  for (const [name, [first]] of unhashed) {
    const message = `Not cached in this build: ${name} has another value than when nothing is skipped`;
    const hint = 'Give it one value in "env" and "excluded_env", or set it outside the component files.';
    problems.push(warningAt(first && below(first.place, 'hash_env'), message, hint));
  }
  const wasStale = new Set(facts.base?.record.stale);
  const lagging = [...decisions.values()].filter((decision) => {
    const { component, run, reason } = decision;
    const isStale = !run && reason.kind !== 'cached' && wasStale.has(component.name);
    return isStale || isPartial(decision) || isBehind(decision, facts);
  });
  const tainted = withDownstream(
    [
      ...lagging.map(({ component }) => component),
      ...shortfalls.map(({ consumer }) => consumer),
      ...[...unhashed.values()].flat(),
    ],
    facts.catalog,
  );
  return candidates
    .map(({ component }) => component)
    .filter((component) => isUnconditional(component, problems) && !tainted.has(component));
}

/** A build that leaves out a step proves nothing for one that would run it. */
export function isUnconditional({ name, running }: Component, problems: Problem[]): boolean {
  const field = everyStep(running.steps).map(conditionOf).find(Boolean);
  if (field === undefined) return true;
  const message = `${name} is pure, but is never cached: one of its steps has "${field}"`;
  problems.push(warningAt(running.stepsPlace, message, 'Move that step to a component of its own.'));
  return false;
}
