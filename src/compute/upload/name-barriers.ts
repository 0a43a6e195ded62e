import { reachable } from '../../model/graph/walk.js';
import {
  type Dependency,
  dependenciesOf,
  everyStep,
  isBarrier,
  keyOf,
  type Step,
  withDependencies,
  withFields,
} from '../../model/pipeline/step.js';
import type { Vertex } from '../order/graph.js';
import { failureRuleOf } from '../order/order.js';
import { type Node, orderOfSteps } from './order-of-steps.js';

/**
 * Buildkite does not say that a barrier holds what a job with `depends_on: []` uploads below it. So each step
 * whose barrier is in an earlier part names it by key.
 */
export function nameBarriers(parts: readonly Step[][]): Step[][] {
  const { top: unplaced, order } = orderOfSteps(parts.flat());
  const nodes = parts.map(({ length }) => unplaced.splice(0, length));
  const partOf = new Map(nodes.flatMap((part, index) => part.map((node) => [node, index])));

  const taken = new Set(everyStep(parts.flat()).map(keyOf));
  const given = new Map<Node, string>();
  const keyFor = (node: Node) => {
    let key = keyOf(node.step) ?? given.get(node);
    for (let number = given.size + 1; key === undefined; number++) {
      const wish = `monorepo-barrier-${number}`;
      if (taken.size < taken.add(wish).size) given.set(node, (key = wish));
    }
    return key;
  };
  const isStep = (one: Vertex<Node>): one is Node => one.kind !== 'junction' && one.kind !== 'group';
  const holders = (node: Node) =>
    [...reachable(order.before(node), (one) => (isStep(one) ? [] : order.before(one)))].filter(isStep);

  // A group's own `depends_on` would also hold those of its steps that have one, and so are free.
  const hasFreeStep = ({ members }: Node) => members.some(({ step }) => dependenciesOf(step));
  const named = new Map<Node, Dependency[]>();
  for (const top of nodes.slice(1).flat()) {
    if (isBarrier(top.kind) || dependenciesOf(top.step)) continue;
    if (!holders(top).some((one) => partOf.get(one) !== partOf.get(top))) continue;
    for (const node of hasFreeStep(top) ? top.members : [top]) {
      if (node.kind === 'wait' || dependenciesOf(node.step)) continue;
      const isGroupTolerant = node !== top && failureRuleOf(top) === 'continue';
      named.set(
        node,
        holders(node).map((one) => ({
          key: keyFor(one),
          allowFailure: isGroupTolerant && !top.members.includes(one),
        })),
      );
    }
  }

  const print = (node: Node): Step => {
    let { step } = node;
    const [key, barriers] = [given.get(node), named.get(node)];
    if (key !== undefined) step = withFields(step, { key });
    if (barriers) step = withDependencies(step, barriers);
    return node.members.length > 0 ? withFields(step, { steps: node.members.map(print) }) : step;
  };
  return nodes.map((steps) => steps.map(print));
}
