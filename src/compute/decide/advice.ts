import { conditionOf, everyStep } from '../../model/pipeline/step.js';
import { below, type Problem, warning, warningAt } from '../../model/problems/problem.js';
import { shortList } from '../../model/problems/suggest.js';
import type { Component } from '../config/component.js';
import { isReusable } from '../evidence/evidence.js';
import { unhashedValues } from '../evidence/hash-trust.js';
import { shortHash } from '../evidence/record.js';
import { Runs } from '../evidence/runs.js';
import type { Facts, Outcome } from './outcome.js';

// What a build's log says of work that a setting would save, or that it was meant to do.

export function warningsAbout(outcome: Outcome, facts: Facts): Problem[] {
  const { context, cache, catalog } = facts;
  const running = [...outcome.decisions.values()].filter(({ run }) => run);
  const problems: Problem[] = [];
  if (context.kinds.includes('schedule') && running.length === 0) {
    const hint =
      'To run everything on a schedule, add "builds: [{ when: schedule, run: all }]" to .buildkite/monofo.yml.';
    problems.push(warning('This scheduled build has nothing to do', hint));
  }
  if (cache === 'off' || context.isFork) return problems;
  const pure = running.flatMap(({ component }) => (component.pure ? component : []));
  if (!catalog.rules.reuse) problems.push(...pure.flatMap(neverCached));
  for (const [name, [first]] of pure.length > 0 ? unhashedValues(outcome, facts) : []) {
    const message = `Not cached in this build: ${name} has another value than when nothing is skipped`;
    const hint = 'Give it one value in "env" and "excluded_env", or set it outside the component files.';
    problems.push(warningAt(first && below(first.place, 'hash_env'), message, hint));
  }
  return problems;
}

/** A build that leaves out a step proves nothing for one that would run it. */
export function neverCached({ name, running }: Component): Problem[] {
  const field = everyStep(running.steps).map(conditionOf).find(Boolean);
  if (field === undefined) return [];
  const message = `${name} is pure, but is never cached: one of its steps has "${field}"`;
  return [warningAt(running.stepsPlace, message, 'Move that step to a component of its own.')];
}

/** Where `reuse` would help. No jobs are read for this, so it goes by the builds that were green or blocked. */
export function adviceOnReuse({ decisions, changes }: Outcome, facts: Facts): string | undefined {
  const { catalog, context, history, digests } = facts;
  if (catalog.rules.reuse) return undefined;
  const branches = context.isMainline ? [context.branch] : [context.branch, ...context.trunk];
  const runs = new Runs(history, ({ branch }) => branches.includes(branch));
  const repeats = [...decisions.values()].flatMap(({ component, run, reason }) => {
    const [latest] = runs.of(component);
    const isRepeat =
      latest?.hash === shortHash(digests.get(component)?.hash ?? '') && latest.build.state !== 'running';
    const isUnasked = run && reason === changes.get(component) && isReusable(component);
    return isUnasked && isRepeat ? { name: component.name, isRed: latest.build.state === 'red' } : [];
  });
  // In a red build, one of them may be the one that failed.
  if (repeats.length === 0 || (repeats.length === 1 && repeats[0]?.isRed)) return undefined;
  const names = shortList(repeats.map(({ name }) => name));
  return `An earlier build had the same inputs for ${names}. With "reuse: true" in .buildkite/monofo.yml, what passed there would not run again.`;
}
