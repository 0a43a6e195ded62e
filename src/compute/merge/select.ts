import { reachable } from '../../model/graph/walk.js';
import type { Component } from '../config/component.js';
import type { Layout } from './layout.js';
import { isApproval, type StepNode } from './step-node.js';
import { waitsOf } from './waits.js';

/** Of a targeted component, keeps only the steps with these keys and its steps that they wait for. */
export function narrowTo(component: Component, keys: readonly string[], layout: Layout): void {
  const targets = keys.flatMap((key) => layout.byKey.get(layout.expandKey(key)) ?? []);
  const wanted = reachable(targets, (node) => waitsOf(node, layout).map(({ on }) => on));
  for (const node of layout.all) if (node.component === component) node.kept &&= wanted.has(node);
  settleGroups(layout);
}

/** Keeps each skipped block or input that a kept step depends on by key, directly or through skipped steps. */
export function keepApprovals(layout: Layout): void {
  if (!layout.all.some((node) => !node.kept && isApproval(node))) return;
  const isReplaced = ({ key, kept }: StepNode) =>
    !kept && key !== undefined && (layout.byKey.get(key) ?? []).some((owner) => owner.kept);
  // A step that stands below its own component's block needs that approval as surely as by key.
  const next = (node: StepNode) =>
    waitsOf(node, layout)
      .filter(({ on, byKey }) => byKey || (!node.kept && on.component === node.component))
      .map(({ on }) => on)
      .filter((on) => !isReplaced(on));
  const starts = layout.all.filter(({ kept, kind }) => kept && kind !== 'group');
  for (const node of reachable(starts, next)) if (isApproval(node) && !isReplaced(node)) node.kept = true;
  settleGroups(layout);
}

/** Buildkite refuses a group without steps. */
function settleGroups({ top }: Layout): void {
  for (const node of top) {
    if (node.gate && node.members.length > 0)
      node.kept = node.gate.kept = node.members.some(({ kept }) => kept);
  }
}
