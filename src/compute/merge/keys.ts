import { sha256 } from '../../model/digest.js';
import { keyOf } from '../../model/pipeline/step.js';
import type { Layout } from './layout.js';
import type { StepNode } from './step-node.js';

/** The key of the first step that restores artifacts. A file that names it waits for all of them. */
export const RESTORE = 'monorepo-inject-artifacts';

/** Buildkite allows 100 characters; this leaves room for a number. */
const MAX_STEM = 90;

/** Makes keys that no file has: for our own steps, and for steps that have to be named and have none. */
export class Keys {
  private readonly given = new Map<StepNode, string>();
  /** By stem, how many are taken. */
  private readonly counts = new Map<string, number>();
  private readonly made = new Set<string>();

  /** The `suffix` tells our keys from those of another generator in the same build. */
  constructor(
    private readonly layout: Layout,
    private readonly suffix = '',
  ) {}

  fresh(wish: string): string {
    const stem = wish.replace(/[^\w:-]+/g, '-').slice(0, MAX_STEM - this.suffix.length) + this.suffix;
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
    const key = keyOf(node.step) ?? this.given.get(node) ?? this.fresh(preferredKey(node));
    if (node.key === undefined) this.given.set(node, key);
    return key;
  }

  givenTo(node: StepNode): string | undefined {
    return this.given.get(node);
  }
}

/** It depends on the step's own file alone, so that one build can recognise the jobs of another. */
function preferredKey({ component: { name }, isExcluded, number }: StepNode): string {
  const plain = name.replace(/[^\w:-]+/g, '-').slice(0, 56);
  const unique = plain === name ? name : `${plain}-${sha256([name]).slice(0, 8)}`;
  return `monofo-${unique}-${isExcluded ? 'x' : ''}${number}`;
}
