import { clusters, cycles } from '../../model/graph/walk.js';
import { below, errorAt, type Problem } from '../../model/problems/problem.js';
import type { Vertex } from '../order/graph.js';
import type { Order } from '../order/order.js';
import { membersIn, nameOfStep, type StepNode, type StepTree } from './step-node.js';

export function cycleErrors(nodes: readonly StepNode[], order: Order<StepNode>): Problem[] {
  return clusters<Vertex<StepNode>>(nodes, order.before)
    .filter((cluster) => cluster.length > 1 || cluster.some((one) => order.before(one).includes(one)))
    .flatMap((cluster) => cycleError(cluster, [order]));
}

/** One cycle among vertices that all wait for each other. */
export function cycleError(cluster: readonly Vertex<StepNode>[], orders: Order<StepNode>[]): Problem[] {
  const members = new Set(cluster);
  const edgesOf = (from: Vertex<StepNode>) =>
    orders.flatMap((order) => order.edgesOf(from)).filter(({ on }) => members.has(on));
  const [path = []] = cycles(cluster, (from) => edgesOf(from).map(({ on }) => on));
  // A junction is told only where it is the end of a group.
  const told = path.slice(0, -1).flatMap((vertex, index) => {
    const edge = edgesOf(vertex).find(({ on }) => on === path[index + 1]);
    if (vertex.kind !== 'junction') return { node: vertex, how: edge ? VERBS[edge.by] : '' };
    return vertex.of?.kind === 'group' ? { node: vertex.of, how: 'holds' } : [];
  });
  const lines = told.map(({ node, how }, index) => {
    const next = told[(index + 1) % told.length]?.node ?? node;
    const verb = how === VERBS.position && !['wait', 'block'].includes(next.kind) ? VERBS.link : how;
    return `\n    ${nameOfStep(node)} ${verb} ${nameOfStep(next)} (${node.component.file})`;
  });
  const named = told.find(({ how }) => how === VERBS.key)?.node;
  if (told.length === 0) return [];
  const message = `Steps wait for each other, so none of them can start:${lines.join('')}`;
  const place = named ? below(named.place, 'depends_on') : told[0]?.node.place;
  return [errorAt(place, message, 'Remove one of these dependencies.')];
}

const VERBS = { key: 'depends on', position: 'stands below', group: 'is in', link: 'waits for' };

/** Only a step that names itself, its group or one further down can close a cycle. Most pipelines have none. */
export function namesDownwards(
  tree: StepTree,
  keyOf: (node: StepNode) => string | undefined,
  keysNamedBy: (node: StepNode) => string[],
): boolean {
  const ends = tree.top.flatMap((node) => (node.kind === 'group' ? [...membersIn(tree, node), node] : node));
  const places = new Map(ends.map((node, place) => [keyOf(node), place]));
  // A group's own `depends_on` holds from its first step on.
  return ends.some((node, place) => {
    const start = place - membersIn(tree, node).length;
    return keysNamedBy(node).some((key) => (places.get(key) ?? -1) >= start);
  });
}
