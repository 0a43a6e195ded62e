import { fieldsOf, isTrue, letsFailureThrough } from '../../model/pipeline/step.js';
import type { Layout } from './layout.js';
import { isBarrierNode, isFreeBlock, type StepNode } from './step-node.js';

// Buildkite's rules of order, read off the full pipeline.

export interface Wait {
  on: StepNode;
  /** Through `depends_on`, and not through where the steps stand. */
  byKey: boolean;
  /** `tolerate` goes on after a failure; `insist` not even where a step on the way would. */
  onFailure: 'tolerate' | 'insist' | 'inherit';
}

/** What must finish directly before a node does. */
export function waitsOf(node: StepNode, layout: Layout): Wait[] {
  if (node.gate) return [node.gate, ...node.members].map((on) => ({ on, byKey: true, onFailure: 'inherit' }));
  const isTolerant = isTrue(fieldsOf(node.step).allow_dependency_failure);
  const named = (node.dependencies ?? []).flatMap(({ key, allowFailure }) =>
    ownersOf(key, node, layout).map((on): Wait => ({
      on,
      byKey: true,
      onFailure: allowFailure || isTolerant ? 'tolerate' : 'inherit',
    })),
  );
  return [...named, ...positionalWaits(node)];
}

/** What a node waits for by where it stands. */
export function positionalWaits(node: StepNode): Wait[] {
  const { barrier, dependencies, members, parent } = node;
  const isBarrier = isBarrierNode(node);
  const above: StepNode[] = [];
  // A barrier with `depends_on` may wait for that alone, and so does not stand for what is above it.
  for (let at = isBarrier || !dependencies ? barrier : undefined; at; at = at.barrier) {
    above.push(at);
    if (!isFreeBlock(at) && !(at.dependencies && goesOnAfterFailure(at))) break;
    if (isBarrier) for (const member of at.members) above.push(member);
  }
  if (isBarrier) for (const member of members) above.push(member);
  const onFailure = goesOnAfterFailure(node) ? 'tolerate' : isBarrier ? 'insist' : 'inherit';
  const waits = above.map((on): Wait => ({ on, byKey: false, onFailure }));
  return parent?.gate ? [...waits, { on: parent.gate, byKey: true, onFailure: 'inherit' }] : waits;
}

export function goesOnAfterFailure(node: StepNode): boolean {
  return !node.ignoredFor && letsFailureThrough(node.step);
}

/** The steps that a key means to the step that names it. Components that are alternatives may share one. */
export function ownersOf(key: string, from: StepNode, layout: Layout): StepNode[] {
  const owners = layout.byKey.get(layout.expandKey(key)) ?? [];
  if (owners.length < 2) return owners;
  const inSameList = owners.filter(
    (one) => one.component === from.component && one.isExcluded === from.isExcluded,
  );
  if (inSameList.length > 0) return inSameList;
  const kept = owners.filter((one) => one.kept);
  // An excluded step stands in for the skipped one of its key, whose order still counts.
  return kept.length === 0
    ? owners
    : owners.filter((one) => kept.some(({ component }) => component === one.component));
}
