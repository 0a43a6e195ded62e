import { groupBy } from '../../model/graph/multimap.js';
import { childrenOf, dependenciesOf, keyOf, kindOf, type Step } from '../../model/pipeline/step.js';
import type { OrderedStep } from '../order/graph.js';
import { Order } from '../order/order.js';

export interface Node extends OrderedStep {
  group: Node | undefined;
  members: Node[];
}

/** The graph of an expanded pipeline, with a node for each of its top-level steps. */
export function orderOfSteps(steps: readonly Step[]): { top: Node[]; order: Order<Node> } {
  const nodeOf = (step: Step, group?: Node): Node => {
    const node: Node = { step, kind: kindOf(step), group, members: [] };
    node.members = childrenOf(step).map((child) => nodeOf(child, node));
    return node;
  };
  const top = steps.map((step) => nodeOf(step));
  const byKey = groupBy(
    top.flatMap((node) => [node, ...node.members]),
    ({ step }) => keyOf(step),
  );
  const order = new Order<Node>({
    membersOf: ({ members }) => members,
    dependenciesOf: ({ step }) => dependenciesOf(step),
    ownersOf: (key) => byKey.get(key) ?? [],
  });
  return { top, order: order.addSteps(top) };
}
