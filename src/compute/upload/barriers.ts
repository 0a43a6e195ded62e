import {
  conditionOf,
  dependenciesOf,
  isBarrier,
  kindOf,
  letsFailureThrough,
  type Step,
} from '../../model/pipeline/step.js';

/**
 * Buildkite ignores a wait beside a block, and perhaps after a wait, which a step of ours between them would undo. This gives the
 * place of the last step that must therefore stay with the one `at`.
 */
export function lastNeighbour(steps: readonly Step[], at: number): number {
  const step = steps[at];
  if (step === undefined || !isBarrier(kindOf(step))) return at;
  let last = at;
  for (const [offset, other] of steps.slice(at + 1).entries()) {
    const isPair = isBarrier(kindOf(other)) && [step, other].some((one) => kindOf(one) === 'wait');
    if (isPair && (offset === 0 || isUnusual(step) || isUnusual(other))) last = at + 1 + offset;
    // Steps that are left out of the build part nothing.
    if (conditionOf(other) === undefined) break;
  }
  return last;
}

/** Between plain barriers, it changes nothing whether the wait counts. */
function isUnusual(barrier: Step): boolean {
  return letsFailureThrough(barrier) || dependenciesOf(barrier) !== undefined;
}
