import { conditionOf, isBarrier } from '../../model/pipeline/step.js';
import { failureRuleOf } from '../order/order.js';
import { membersIn, type StepNode, type StepTree } from './step-node.js';

/** Under `order: graph`, the kept steps without their waits, which would hold other components too. */
export function draftByKeys(tree: StepTree): StepTree {
  return draftOf(tree, (level) => level.filter(({ kept, kind }) => kept && kind !== 'wait'));
}

/**
 * Under `order: file`, the kept steps, with a `wait` where a skipped barrier was the last to part them.
 * That saves naming each step above in each step below. A restore counts as a step in its producer's place.
 */
export function draftByPosition(tree: StepTree, isRestored: (node: StepNode) => boolean): StepTree {
  return draftOf(tree, (level, isTop) => {
    const printed: StepNode[] = [];
    let hasStepAbove = false;
    let leftover: StepNode | undefined;
    let isAfterSkipped = false;
    for (const [index, node] of level.entries()) {
      // Buildkite ignored this wait, and without its block it would start to let failures through.
      const isBesideSkippedBlock = [level[index - 1], level[index + 1]].some(
        (one) => one?.kind === 'block' && !one.kept && !one.isConditional,
      );
      if (node.kind === 'wait' && failureRuleOf(node) === 'continue' && isBesideSkippedBlock) continue;
      if (!node.kept) {
        if (isBarrier(node.kind) && hasStepAbove) leftover = node;
        hasStepAbove ||= isTop && [node, ...membersIn(tree, node)].some(isRestored);
        isAfterSkipped = true;
        continue;
      }
      const next = leftover && !isPlainBarrier(node) ? [waitFor(leftover), node] : [node];
      for (const one of next) {
        const last = printed.at(-1);
        const isRepeat =
          isAfterSkipped && last && one.kind === 'wait' && isPlainBarrier(one) && isPlainBarrier(last);
        if (isRepeat && one !== node && last.kind === 'block') continue;
        // Of two waits in a row the first may win, so only the second stays.
        if (isRepeat && last.kind === 'wait' && last.key === undefined) printed.pop();
        printed.push(one);
      }
      [leftover, isAfterSkipped] = [undefined, false];
      hasStepAbove ||= node.kind !== 'wait';
    }
    return printed;
  });
}

/** Buildkite refuses a group without steps, so a group stays only for its steps. */
function draftOf(tree: StepTree, print: (level: StepNode[], isTop: boolean) => StepNode[]): StepTree {
  const members = new Map<StepNode, StepNode[]>();
  for (const node of tree.top) {
    if (membersIn(tree, node).length === 0) continue;
    const printed = print(membersIn(tree, node), false);
    members.set(node, printed);
    node.kept = printed.length > 0;
  }
  return { top: print(tree.top, true), members };
}

function isPlainBarrier({ kind, step, dependencies }: StepNode): boolean {
  return isBarrier(kind) && !dependencies && !conditionOf(step);
}

function waitFor(barrier: StepNode): StepNode {
  // One with `depends_on` let through the failures of those alone.
  const goesOn = failureRuleOf(barrier) === 'continue' && !barrier.dependencies;
  const step = goesOn ? { wait: null, continue_on_failure: true } : 'wait';
  return { ...barrier, step, kind: 'wait', key: undefined, dependencies: undefined, kept: true };
}
