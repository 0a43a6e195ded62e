import { reachable } from '../../model/graph/walk.js';
import {
  childrenOf,
  type Dependency,
  dependenciesOf,
  everyStep,
  isBarrier,
  keyOf,
  kindOf,
  type Step,
  withDependencies,
  withFields,
} from '../../model/pipeline/step.js';
import { failureRuleOf, Order, type OrderedStep, type Vertex } from '../order/order.js';

interface Node extends OrderedStep {
  part: number;
  members: Node[];
}

/**
 * Buildkite does not say that a barrier holds what a job with `depends_on: []` uploads below it. So each step
 * whose barrier is in an earlier part names it by key.
 */
export function nameBarriers(parts: readonly Step[][]): Step[][] {
  const nodeOf = (step: Step, part: number): Node => {
    return { step, kind: kindOf(step), part, members: childrenOf(step).map((child) => nodeOf(child, part)) };
  };
  const nodes = parts.map((steps, part) => steps.map((step) => nodeOf(step, part)));
  const order = new Order<Node>({
    membersOf: ({ members }) => members,
    dependenciesOf: ({ step }) => dependenciesOf(step),
    ownersOf: () => [],
  }).addSteps(nodes.flat());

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
    if (!holders(top).some(({ part }) => part < top.part)) continue;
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
