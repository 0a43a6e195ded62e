import { append } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import type { Step } from '../../model/pipeline/step.js';
import { isPhony } from '../config/artifact.js';
import type { Component } from '../config/component.js';
import {
  type Decision,
  type Facts,
  hasUnbuiltChange,
  isHeldBack,
  isPartial,
  type Outcome,
} from '../decide/outcome.js';
import { countJobs } from '../upload/job-count.js';
import { Conditions } from './conditions.js';
import { InputVariables } from './inputs.js';
import { type BuildRecord, shortHash } from './record.js';

/** What the merge printed. */
interface Printed {
  stepsOf: ReadonlyMap<Component, { key: string; step: Step }[]>;
  otherKeys: string[];
}

/** What this build will tell later ones. `hashedRuns` are those whose success stands for their hash. */
export function newRecord(
  outcome: Outcome,
  facts: Facts,
  printed: Printed,
  hashedRuns: ReadonlySet<Component>,
): BuildRecord {
  const { catalog, digests } = facts;
  const variables = new InputVariables(catalog, (component) => digests.get(component));
  const decisions = [...outcome.decisions.values()];
  const runs = decisions
    .filter(({ run }) => run)
    .map(({ component }) => {
      const [known, steps] = [digests.get(component), printed.stepsOf.get(component)];
      return {
        name: component.name,
        inputs: variables.inputsOf(component) ?? '',
        hash: known && hashedRuns.has(component) ? shortHash(known.hash) : undefined,
        keys: steps?.map(({ key }) => key),
        jobs: steps && countJobs(steps.map(({ step }) => step)),
      };
    });
  const isPending = pendingTest(outcome, facts);
  const isStale = staleTest(outcome, facts);
  const namesOf = (test: (decision: Decision) => boolean) =>
    decisions.filter(test).map(({ component }) => component.name);
  return {
    runs,
    pending: namesOf(isPending),
    stale: namesOf(isStale),
    carries: !catalog.rules.reuse,
    env: variables.digests,
    otherKeys: printed.otherKeys,
  };
}

/** Whether the next build still owes a component's run, although this one may be green. */
function pendingTest(outcome: Outcome, facts: Facts): (decision: Decision) => boolean {
  const { catalog, context } = facts;
  // A pass on what an override left behind says nothing of the commit.
  const heldUp = consumersOf(
    outcome.shortfalls.filter(({ producer }) => isHeldBack(producer)),
    outcome,
    facts,
  );
  const conditions = context.isSpecial ? new Conditions(catalog, context.branch, context.branch) : undefined;
  return (decision) => {
    const { component, run } = decision;
    const isOwed = (outcome.changes.get(component)?.kind ?? 'condition') !== 'condition';
    if (!run) return isOwed && isHeldBack(decision);
    return (
      isPartial(decision) ||
      heldUp.has(component) ||
      (isOwed && (conditions?.mayLeaveOut(component) ?? false))
    );
  };
}

/** Whether this build's artifacts of a component are old, incomplete, or made from such ones. */
function staleTest(outcome: Outcome, facts: Facts): (decision: Decision) => boolean {
  const madeFromOld = consumersOf(outcome.shortfalls, outcome, facts);
  const wasStale = new Set(facts.base?.record.stale);
  return (decision) => {
    const { component, run, pass, hasOldCopies } = decision;
    if (run) return madeFromOld.has(component) && facts.catalog.supply.products.has(component);
    // With `reuse`, later builds take only the artifacts that this one makes.
    if (facts.catalog.rules.reuse) return false;
    // Even with no copy of its own, its old files may come along in another's folder.
    if (outcome.incomplete.has(component) && pass?.source !== 'cache') return true;
    if (wasStale.has(component.name) && (pass?.source ?? 'base') === 'base') return true;
    // What is held back on a change is pending, which says more.
    return hasOldCopies && !(isHeldBack(decision) && hasUnbuiltChange(decision, outcome));
  };
}

/** Those that these shortfalls hit, and the running components that take their artifacts in turn. */
function consumersOf(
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
