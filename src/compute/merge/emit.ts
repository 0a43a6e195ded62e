import {
  type Dependency,
  fieldsOf,
  type Step,
  withDependencies,
  withFields,
} from '../../model/pipeline/step.js';
import { withDefaults } from './defaults.js';
import type { Keys } from './keys.js';
import { leavesTolerantWait, leftoverWaits } from './leftover-waits.js';
import type { Wiring } from './rewire.js';
import type { StepNode } from './step-node.js';
import { goesOnAfterFailure } from './waits.js';

/** The kept steps, as they are printed. Any step that needs no change is printed as it was written. */
export function emitSteps(
  top: readonly StepNode[],
  wirings: ReadonlyMap<StepNode, Wiring>,
  keys: Keys,
  isRestored: (node: StepNode) => boolean,
): Step[] {
  // First, as naming a step may give it a key.
  const dependencies = new Map([...wirings].map(([node, wiring]) => [node, named(wiring, keys)]));

  const emitLevel = (nodes: readonly StepNode[], isRestoredHere: typeof isRestored): Step[] => {
    const leftovers = leftoverWaits(nodes, isRestoredHere);
    return nodes.flatMap((node): Step[] => {
      if (node.kept) return [emit(node)];
      if (!leftovers.has(node)) return [];
      return [leavesTolerantWait(node) ? { wait: null, continue_on_failure: true } : 'wait'];
    });
  };
  const emit = (node: StepNode): Step => {
    let { step } = node;
    const [key, rewired] = [keys.givenTo(node), dependencies.get(node)];
    if (key !== undefined) step = withFields(step, { key });
    // Without its block the wait counts again, and must not let through the failures that the block stopped.
    if (hasLostItsBlock(node) && fieldsOf(step).continue_on_failure !== undefined)
      step = withFields(step, { continue_on_failure: undefined });
    // With nothing left to name it is a plain barrier, unless it would then tolerate every failure above.
    if (rewired?.length === 0 && node.kind === 'wait' && !goesOnAfterFailure(node))
      step = withFields(step, { depends_on: undefined });
    else if (rewired) step = withDependencies(step, rewired);
    if (node.kind === 'command') return withDefaults(step, node.component.stepDefaults);
    return node.kind === 'group' ? withFields(step, { steps: emitLevel(node.members, () => false) }) : step;
  };
  return emitLevel(top, (node) => [node, ...(node.gate ? node.members : [])].some(isRestored));
}

function hasLostItsBlock({ ignoredFor: block, position }: StepNode): boolean {
  return block !== undefined && (!block.kept || Math.abs(block.position - position) > 1);
}

function named(wiring: Wiring, keys: Keys): Dependency[] {
  const byKey = new Map<string, boolean>();
  for (const [on, isTolerated] of wiring) {
    const key = typeof on === 'string' ? on : keys.of(on);
    byKey.set(key, isTolerated && byKey.get(key) !== false);
  }
  return [...byKey].map(([key, allowFailure]) => ({ key, allowFailure }));
}
