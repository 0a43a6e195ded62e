import { labelOf } from './full-pipeline.js';

// The pipeline runs as it always did. These hold for every build, green or not.

/** Steps that are in the build keep the full pipeline's order, and are stopped by the same failures. */
export function* order({ full, merged }) {
  const kept = full.labels.filter((label) => merged.step(label));
  for (const label of kept) {
    for (const [relation, verb] of [
      ['before', 'waits for'],
      ['guards', 'stops on a failure of'],
    ]) {
      const now = merged[relation](label);
      for (const other of full[relation](label)) {
        if (merged.step(other) && !now.has(other)) yield `${label} no longer ${verb} ${other}`;
      }
    }
  }
}

/** No dependency names a missing step, and none closes a cycle. */
export function* dangling({ errors }) {
  yield* errors;
}

/** An approval that a step of the build names, directly or through skipped steps, is in the build. */
export function* approvals({ full, merged }) {
  const isKept = (step) => merged.step(labelOf(step)) !== undefined;
  const { byKey, steps } = full.schedule;
  const named = (step) =>
    [...(step.dependsOn ?? []), ...(step.group?.dependsOn ?? [])].map(({ key }) => byKey.get(key));
  const reached = new Set(steps.filter(isKept));
  for (const step of reached) {
    const isReplaced = !isKept(step) && step.type !== 'group' && merged.schedule.byKey.has(step.key);
    if (step.state === 'skipped' || isReplaced) continue;
    for (const other of [...named(step), ...(step.children ?? [])]) reached.add(other);
    if (['block', 'input'].includes(step.type) && !isKept(step)) yield `the approval ${step.name} is gone`;
  }
}

/** Under `order: graph`, no step waits for more than it must, and no failure stops one that would go on. */
export function* sideBySide({ full, merged }) {
  for (const label of full.labels.filter((one) => merged.step(one))) {
    for (const [relation, verb] of [
      ['before', 'waits for'],
      ['guards', 'stops on a failure of'],
    ]) {
      const allowed = full[relation](label);
      for (const other of merged[relation](label)) {
        if (full.step(other) && !allowed.has(other)) yield `${label} needlessly ${verb} ${other}`;
      }
    }
  }
}
