import {
  childrenOf,
  conditionOf,
  dependenciesOf,
  everyStep,
  fieldsOf,
  isBarrier,
  keyOf,
  kindOf,
  labelOf,
  type Step,
  withDependencies,
  withFields,
} from '../../model/pipeline/step.js';
import { failure } from '../../model/problems/diagnostic.js';
import { piecesOf } from './group-pieces.js';
import { countJobs } from './job-count.js';

/**
 * Turns each group of more than `room` jobs into several with its label. The last has its key, and
 * whatever depended on it depends on them all. Throws MonofoError.
 */
export function splitGroups(
  steps: readonly Step[],
  room: number,
  arrange: (steps: Step[]) => Step[],
): Step[] {
  const freshKey = pieceKeys(steps);
  const piecesByKey = new Map<string | undefined, string[]>();
  const split = steps.flatMap((step) => {
    if (!isTooLarge(step, room)) return [step];
    assertSplittable(step);
    const key = keyOf(step);
    const pieces = piecesOf(step, arrange(childrenOf(step)), room, () => freshKey(key ?? 'monorepo-group'));
    piecesByKey.set(
      key,
      pieces.flatMap((piece) => keyOf(piece) ?? []),
    );
    return pieces;
  });
  return namingAllPieces(split, piecesByKey);
}

/** Makes keys for the pieces of a group, which none of the steps has. */
export function pieceKeys(steps: readonly Step[]): (stem: string) => string {
  const taken = new Set(everyStep(steps).map(keyOf));
  return (stem: string) => {
    for (let number = 1; ; number++) {
      const key = `${stem.slice(0, 85)}-part-${number}`;
      if (taken.size < taken.add(key).size) return key;
    }
  };
}

/** Whatever depended on a group depends on each of its pieces. */
export function namingAllPieces(
  steps: readonly Step[],
  piecesByKey: ReadonlyMap<string | undefined, string[]>,
): Step[] {
  const rewired = (step: Step): Step => {
    const written = dependenciesOf(step) ?? [];
    const all = written.flatMap((one) =>
      (piecesByKey.get(one.key) ?? [one.key]).map((key) => ({ ...one, key })),
    );
    const own = all.length > written.length ? withDependencies(step, all) : step;
    return kindOf(step) === 'group' ? withFields(own, { steps: childrenOf(step).map(rewired) }) : own;
  };
  return steps.map(rewired);
}

export function isTooLarge(step: Step, room: number): boolean {
  return kindOf(step) === 'group' && countJobs([step]) > room;
}

function assertSplittable(group: Step): void {
  const isPlainWait = (step: Step) =>
    kindOf(step) === 'wait' && [keyOf(step), dependenciesOf(step), conditionOf(step)].every((one) => !one);
  const obstacle = fieldsOf(group).notify
    ? 'each piece would send its "notify"'
    : childrenOf(group).some((step) => isBarrier(kindOf(step)) && !isPlainWait(step)) &&
      'it holds a block, or a wait with a key, a condition or "depends_on"';
  if (!obstacle) return;
  throw failure(
    `The group "${labelOf(group) ?? keyOf(group) ?? ''}" has ${countJobs([group])} jobs, too many for one part of the upload, and cannot be split: ${obstacle}`,
    'Make it several groups, or raise --max-jobs if your quota allows.',
  );
}
