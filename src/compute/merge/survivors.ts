import { clusters } from '../../model/graph/walk.js';
import { conditionOf } from '../../model/pipeline/step.js';
import { RESTORE } from './keys.js';
import type { Layout } from './layout.js';
import { isBarrierNode, type StepNode } from './step-node.js';
import { goesOnAfterFailure, type Wait, waitsOf } from './waits.js';

type Survivor = StepNode | typeof RESTORE;

/** Steps of the printed pipeline to wait for, each with whether its failure is tolerated. */
export type Survivors = ReadonlyMap<Survivor, boolean>;

/**
 * Translates "after this node of the full pipeline" into steps that are kept and can be named.
 * Waits are looked through, not named: beside a block Buildkite ignores them.
 */
export class SurvivorFinder {
  private readonly known = new Map<StepNode, Survivors>();

  constructor(
    private readonly layout: Layout,
    private readonly isRestored: (node: StepNode) => boolean,
  ) {}

  /** The nodes behind a node that is looked through. */
  behind(node: StepNode): StepNode[] {
    return isNameable(node) ? [] : waitsOf(node, this.layout).map(({ on }) => on);
  }

  of(start: StepNode): Survivors {
    const unknownBehind = (node: StepNode) => this.behind(node).filter((other) => !this.known.has(other));
    for (const node of this.known.has(start) ? [] : clusters([start], unknownBehind).flat()) {
      this.known.set(node, this.find(node));
    }
    return this.known.get(start) ?? new Map();
  }

  ofAll(waits: readonly Wait[]): Survivors {
    for (const { on } of waits) this.of(on);
    return this.join(waits);
  }

  private find(node: StepNode): Survivors {
    if (isNameable(node)) return new Map([[node, false]]);
    const found = this.join(waitsOf(node, this.layout));
    if (isBarrierNode(node)) return this.withoutImplied(found, node);
    const needsRestore = this.isRestored(node) && found.get(RESTORE) !== false;
    return needsRestore
      ? new Map([[RESTORE, false], ...[...found].filter(([one]) => one !== RESTORE)])
      : found;
  }

  private join(waits: readonly Wait[]): Survivors {
    // Long runs of skipped steps share one answer, which is not copied for each.
    const [only] = waits;
    if (only?.onFailure === 'inherit' && waits.length === 1) return this.known.get(only.on) ?? new Map();
    const joined = new Map<Survivor, boolean>();
    const seen = { tolerate: new Set(), insist: new Set(), inherit: new Set() };
    for (const { on, onFailure } of waits) {
      const survivors = this.known.get(on);
      if (!survivors || seen[onFailure].has(survivors)) continue;
      seen[onFailure].add(survivors);
      for (const [survivor, wasTolerated] of survivors) {
        const isTolerated = onFailure === 'tolerate' || (onFailure === 'inherit' && wasTolerated);
        joined.set(survivor, isTolerated && joined.get(survivor) !== false);
      }
    }
    return joined;
  }

  /** A kept step below the previous barrier already stands for all that is above it. */
  private withoutImplied(found: Survivors, { barrier, members, parent }: StepNode): Survivors {
    if (!barrier || barrier.dependencies || barrier.ignoredFor || isNameable(barrier)) return found;
    if (goesOnAfterFailure(barrier) || !members.some(isSurelyHeld)) return found;
    const implied = this.known.get(barrier);
    const isMember = new Set<unknown>(members);
    // A wait inside a group may not stop on a failure outside it.
    const isAbove = (one: Survivor) =>
      !isMember.has(one) && (!parent || (one !== RESTORE && one.parent === parent));
    return new Map(
      [...found].filter(([one, isTolerated]) => !isAbove(one) || !covers(implied, one, isTolerated)),
    );
  }
}

/** Whether waiting for these is waiting for `one` too, and at least as strictly. */
export function covers(survivors: Survivors | undefined, one: Survivor, isTolerated: boolean): boolean {
  const tolerates = survivors?.get(one);
  return tolerates !== undefined && (isTolerated || !tolerates);
}

function isNameable({ kept, kind }: StepNode): boolean {
  return kept && kind !== 'wait' && kind !== 'group' && kind !== 'gate';
}

/** A kept step that cannot pass unless the barrier above it has. */
export function isSurelyHeld(node: StepNode): boolean {
  return (
    isNameable(node) &&
    !node.dependencies &&
    !node.isExcluded &&
    !conditionOf(node.step) &&
    !goesOnAfterFailure(node)
  );
}
