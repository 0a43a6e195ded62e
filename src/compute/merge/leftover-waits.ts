import { conditionOf } from '../../model/pipeline/step.js';
import { isBarrierNode, type StepNode } from './step-node.js';
import { goesOnAfterFailure } from './waits.js';

/**
 * The skipped barriers, among the steps of one level, that leave a `wait` because nothing else
 * separates the kept steps around them. A restore counts as a step above, for its producer.
 */
export function leftoverWaits(
  nodes: readonly StepNode[],
  isRestored: (node: StepNode) => boolean,
): Set<StepNode> {
  const leftovers = new Set<StepNode>();
  let hasStepAbove = false;
  let lastSkipped: StepNode | undefined;
  // How well the kept barriers since the last kept step hold.
  let held: 'no' | 'unless-failed' | 'fully' = 'no';

  for (const node of nodes) {
    const isBarrier = isBarrierNode(node);
    if (!node.kept) {
      const isCovered = held === 'fully' || (held === 'unless-failed' && leavesTolerantWait(node));
      if (isBarrier && hasStepAbove) lastSkipped = isCovered ? undefined : node;
      hasStepAbove ||= isRestored(node);
    } else if (isBarrier && holdsAllAbove(node)) {
      held = goesOnAfterFailure(node) ? 'unless-failed' : 'fully';
      lastSkipped = undefined;
      hasStepAbove ||= node.kind === 'block';
    } else if (node.kind !== 'wait') {
      if (lastSkipped) leftovers.add(lastSkipped);
      [hasStepAbove, lastSkipped, held] = [true, undefined, 'no'];
    }
  }
  return leftovers;
}

/** A wait with `depends_on` may wait for that alone. So may a block, but rewiring sees to those. */
function holdsAllAbove({ kind, step, dependencies }: StepNode): boolean {
  return !conditionOf(step) && (kind === 'block' || !dependencies);
}

/** One with `depends_on` tolerated the failure of those alone. */
export function leavesTolerantWait(barrier: StepNode): boolean {
  return goesOnAfterFailure(barrier) && !barrier.dependencies;
}
