import { append } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import { conditionOf, everyStep } from '../../model/pipeline/step.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import type { Component } from '../config/component.js';
import type { BuildRecord } from './build-record.js';
import { type Decision, type Facts, isBehind, isPartial, type Outcome } from './decide.js';
import { hashedUpstream } from './upstream.js';

// What this build may tell later ones: what it left undone, and whose success it may cache.

export function recordOf({ decisions, incomplete }: Outcome, facts: Facts): BuildRecord {
  const all = [...decisions.values()];
  const wasStale = new Set(facts.base?.record.stale);
  const isStale = (decision: Decision) => {
    const { component, run, reason, copies } = decision;
    if (run || reason.kind === 'cached') return false;
    const isOld = wasStale.has(component.name) || (isBehind(decision, facts) && !isPending(decision, facts));
    return incomplete.has(component) || (copies.length > 0 && isOld);
  };
  return {
    pending: all.filter((decision) => isPending(decision, facts)).map(({ component }) => component.name),
    stale: all.filter(isStale).map(({ component }) => component.name),
  };
}

function isPending(decision: Decision, facts: Facts): boolean {
  const { kind } = decision.reason;
  return isPartial(decision) || ((kind === 'no-run' || kind === 'not-selected') && isBehind(decision, facts));
}

/** The pure components whose run in this build will be true to their hash. */
export function recordable({ decisions }: Outcome, facts: Facts, problems: Problem[]): Component[] {
  const candidates = [...decisions.values()].filter(
    ({ component, run }) => run && component.pure && component.doubtfulKey === undefined,
  );
  if (candidates.length === 0) return [];

  const downstream = new Map<Component, Component[]>();
  for (const [component, upstream] of hashedUpstream(facts.catalog)) {
    for (const one of upstream) append(downstream, one, component);
  }
  const wasStale = new Set(facts.base?.record.stale);
  const lagging = [...decisions.values()].filter((decision) => {
    const { component, run, reason } = decision;
    const isStale = !run && reason.kind !== 'cached' && wasStale.has(component.name);
    return isStale || isPartial(decision) || isBehind(decision, facts);
  });
  const tainted = reachable(
    lagging.map(({ component }) => component),
    (one) => downstream.get(one) ?? [],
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
