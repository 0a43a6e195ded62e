import { keyOf } from '../../model/pipeline/step.js';
import type { Layout } from './layout.js';
import type { StepNode } from './step-node.js';

/** The key of the step that restores artifacts, and so does the part of each skipped producer. */
export const RESTORE = 'monorepo-inject-artifacts';

/** Buildkite allows 100 characters; this leaves room for a number. */
const MAX_STEM = 90;

/** Makes keys that no file has: for our own steps, and for steps that have to be named and have none. */
export class Keys {
  private readonly given = new Map<StepNode, string>();
  /** By stem, how many are taken. */
  private readonly counts = new Map<string, number>();
  private readonly made = new Set<string>();

  constructor(private readonly layout: Layout) {}

  fresh(wish: string): string {
    const stem = wish.replace(/[^\w:-]+/g, '-').slice(0, MAX_STEM);
    for (;;) {
      const count = (this.counts.get(stem) ?? 0) + 1;
      this.counts.set(stem, count);
      const key = count === 1 ? stem : `${stem}-${count}`;
      if (this.layout.byKey.has(key) || this.made.has(key)) continue;
      this.made.add(key);
      return key;
    }
  }

  /** As written, or made now. */
  of(node: StepNode): string {
    const key = keyOf(node.step) ?? this.given.get(node) ?? this.fresh(`monofo-${node.component.name}`);
    if (node.key === undefined) this.given.set(node, key);
    return key;
  }

  givenTo(node: StepNode): string | undefined {
    return this.given.get(node);
  }
}
