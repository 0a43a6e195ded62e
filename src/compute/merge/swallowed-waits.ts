import { conditionOf } from '../../model/pipeline/step.js';
import type { Layout } from './layout.js';
import { isFreeBlock, type StepNode } from './step-node.js';

/**
 * The kept blocks with `depends_on` that skipping puts beside a wait, each with the skipped steps
 * around it. Buildkite ignores that wait, and such a block need not wait for what is above it, so it
 * has to be told to.
 */
export function blocksThatSwallowWaits({ top }: Layout): Map<StepNode, StepNode[]> {
  const found = new Map<StepNode, StepNode[]>();
  for (const level of [top, ...top.flatMap(({ gate, members }) => (gate ? [members] : []))]) {
    if (!level.some(isFreeBlock)) continue;
    const lastHeld = level.findLast(
      ({ kept, kind, dependencies }) => kept && kind !== 'wait' && !dependencies,
    );
    const matters = (block: StepNode) => isFreeBlock(block) && block.position < (lastHeld?.position ?? 0);
    for (const gap of gapsOf(level)) {
      const skipped = gap.flatMap((node) => (node.kept ? [] : [node, ...(node.gate ? node.members : [])]));
      if (skipped.length === 0 || !gap.some(hadEffect)) continue;
      for (const block of gap.filter(matters)) found.set(block, [...(found.get(block) ?? []), ...skipped]);
    }
  }
  return found;
}

/** The stretches from one step that surely stays to the next, with both ends. Waits do not count as such. */
function gapsOf(level: readonly StepNode[]): StepNode[][] {
  const gaps: StepNode[][] = [[]];
  for (const node of level) {
    gaps.at(-1)?.push(node);
    if (node.kept && node.kind !== 'wait' && !conditionOf(node.step)) gaps.push([node]);
  }
  return gaps;
}

/** Whether it is a barrier that leaves a wait, and that held in the full pipeline. */
function hadEffect({ kind, kept, ignoredFor }: StepNode): boolean {
  return kind === 'wait' ? !ignoredFor : kind === 'block' && !kept;
}
