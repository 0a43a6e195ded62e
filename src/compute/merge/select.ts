import { reachable } from '../../model/graph/walk.js';
import type { Component } from '../config/component.js';
import type { Vertex } from '../order/graph.js';
import type { Layout } from './layout.js';
import { isApproval, membersIn, type StepNode } from './step-node.js';

/** Of a targeted component, keeps only the steps with these keys and its steps that they wait for. */
export function narrowTo(component: Component, keys: readonly string[], layout: Layout): void {
  const { order, byKey, expandKey } = layout;
  const targets = keys.flatMap((key) => byKey.get(expandKey(key)) ?? []).map((node) => order.endOf(node));
  const wanted = reachable(targets, order.before);
  for (const node of layout.all) if (node.component === component) node.kept &&= wanted.has(node);
}

/** Keeps each skipped block or input that a kept step depends on by key, directly or through skipped steps. */
export function keepApprovals(layout: Layout): void {
  if (!layout.all.some((node) => !node.kept && isApproval(node))) return;
  const { all, byKey, order, tree } = layout;
  const stepOf = (vertex: Vertex<StepNode>) => (vertex.kind === 'junction' ? vertex.of : vertex);
  const isReplaced = (vertex: Vertex<StepNode>) =>
    vertex.kind !== 'junction' &&
    vertex.kind !== 'group' &&
    !vertex.kept &&
    !!byKey.get(vertex.key ?? '')?.some(({ kept }) => kept);
  // A skipped step that stands below its own component's block needs that approval as surely as by key.
  const next = (vertex: Vertex<StepNode>) => {
    const from = stepOf(vertex);
    const isSkipped = from && ![from, ...membersIn(tree, from)].some(({ kept }) => kept);
    return order.edgesOf(vertex).flatMap(({ on, by }) => {
      const isOwn = by === 'position' && isSkipped && stepOf(on)?.component === from.component;
      return (by === 'key' || by === 'group' || isOwn) && !isReplaced(on) ? on : [];
    });
  };
  const needed = reachable<Vertex<StepNode>>(
    all.filter(({ kept, kind }) => kept && kind !== 'group'),
    next,
  );
  for (const node of all) if (isApproval(node) && needed.has(node)) node.kept = true;
}
