import { reachable } from '../../model/graph/walk.js';
import type { Component } from '../config/component.js';
import { RESTORE } from './keys.js';
import type { Layout } from './layout.js';
import { isBarrierNode, type StepNode } from './step-node.js';
import { covers, isSurelyHeld, SurvivorFinder, type Survivors } from './survivors.js';
import { blocksThatSwallowWaits } from './swallowed-waits.js';
import { ownersOf, positionalWaits, waitsOf } from './waits.js';

/** What a step depends on, by a key as it was written or as a step, and whether failure is tolerated. */
export type Wiring = Map<string | StepNode, boolean>;

export interface Rewired {
  /** For each kept step whose `depends_on` has to change. */
  wirings: Map<StepNode, Wiring>;
  /** The skipped components whose artifacts a step now waits for by key. */
  awaited: Set<Component>;
}

/** Makes each kept step wait for what it waited for in the full pipeline. */
export function rewire(
  layout: Layout,
  restored: ReadonlySet<Component>,
  isRestored: (node: StepNode) => boolean,
): Rewired {
  const finder = new SurvivorFinder(layout, isRestored);
  const leaky = leakyBarriers(layout, isRestored);
  const swallowing = blocksThatSwallowWaits(layout);
  const firstRestored = layout.all.find(isRestored)?.position ?? Infinity;
  const wirings = new Map<StepNode, Wiring>();
  const lookedThrough = new Set<StepNode>();
  let awaitsAll = false;

  for (const node of layout.all.filter(({ kept }) => kept)) {
    const parts: Part[] = [];
    for (const { key, allowFailure } of node.dependencies ?? []) {
      const owners = ownersOf(key, node, layout);
      if (key === RESTORE && owners.length === 0) {
        // A file may name our step itself, which is there only if something is restored.
        awaitsAll = true;
        parts.push({ on: new Map(restored.size > 0 ? [[RESTORE, false]] : []), allowFailure, through: [] });
      } else if (owners.length === 0 || owners.some(({ kept }) => kept)) {
        parts.push({ on: new Map([[key, false]]), allowFailure });
      }
      for (const owner of owners) {
        const lost = lostBehind(owner, finder, leaky);
        if (!owner.kept || lost.size > 0) parts.push({ on: lost, allowFailure, through: [owner] });
      }
    }

    const barrier = barrierHolding(node);
    if (barrier && (leaky.has(barrier) || swallowing.has(node))) {
      const waits = positionalWaits(node.gate ?? node);
      const survivors = finder.ofAll(waits);
      const isHeld = () =>
        isHeldBy(barrier, survivors, finder, firstRestored) &&
        barriersBehind(barrier).every((one) => isHeldBy(one, finder.of(one), finder, firstRestored));
      if (swallowing.has(node) ? survivors.size > 0 : !isHeld()) {
        parts.push({ on: survivors, allowFailure: false, through: waits.map(({ on }) => on) });
      }
    }
    // The restore stands at the top, so it is above the block even where its producer was below.
    const producers = swallowing.get(node)?.filter(isRestored) ?? [];
    if (producers.length > 0)
      parts.push({ on: new Map([[RESTORE, false]]), allowFailure: false, through: producers });
    if (parts.some(({ through }) => through)) wirings.set(node, wiringOf(node, parts));
    for (const one of parts.flatMap(({ through = [] }) => through)) lookedThrough.add(one);
  }

  const skipped = [...reachable(lookedThrough, (node) => finder.behind(node))].filter(isRestored);
  return { wirings, awaited: new Set(awaitsAll ? restored : skipped.map(({ component }) => component)) };
}

/** Some of a step's dependencies: as written, or else found by looking `through` other nodes. */
interface Part {
  on: ReadonlyMap<string | StepNode, boolean>;
  allowFailure: boolean;
  through?: StepNode[];
}

function wiringOf(node: StepNode, parts: readonly Part[]): Wiring {
  const wiring: Wiring = new Map();
  for (const { on, allowFailure } of parts) {
    for (const [one, isTolerated] of on)
      wiring.set(one, (allowFailure || isTolerated) && wiring.get(one) !== false);
  }
  wiring.delete(node);
  return wiring;
}

/** The barrier by which a step waits for all above: for a block, itself. Waits are left as they are. */
function barrierHolding(node: StepNode): StepNode | undefined {
  if (node.kind === 'block') return node;
  // An excluded step had no order in the full pipeline, and to give it one may close a cycle.
  return node.kind === 'wait' || node.dependencies || node.isExcluded ? undefined : node.barrier;
}

/** A barrier with `depends_on` may wait for that alone, and then those above it have to hold by themselves. */
function barriersBehind(barrier: StepNode): StepNode[] {
  const behind: StepNode[] = [];
  for (let at = barrier; at.dependencies && at.barrier; at = at.barrier) behind.push(at.barrier);
  // A block that stays is rewired itself.
  return behind.filter(({ kind, kept }) => kind === 'wait' || !kept);
}

/** What a step that names `owner` no longer waits for through it. */
function lostBehind(owner: StepNode, finder: SurvivorFinder, leaky: ReadonlySet<StepNode>): Survivors {
  if (!owner.kept || (owner.kind === 'wait' && leaky.has(owner))) return finder.of(owner);
  if (!owner.gate || owner.members.every(({ kept }) => kept)) return new Map();
  // Steps with `depends_on` may be free of what their group waits for.
  const before = owner.members.some(isSurelyHeld) ? surelyBefore(owner.gate, finder) : undefined;
  return new Map(
    [...finder.of(owner)].filter(
      ([one, isTolerated]) => !covers(before, one, isTolerated) && (one === RESTORE || one.parent !== owner),
    ),
  );
}

/** What a group's steps are sure to wait for. A barrier that is free or ignored promises nothing. */
function surelyBefore(gate: StepNode, finder: SurvivorFinder): Survivors {
  const barrier = gate.dependencies ? undefined : gate.barrier;
  return barrier?.dependencies || barrier?.ignoredFor ? new Map() : finder.of(gate);
}

/** Whether a barrier still waits for all of these, by where they stand. */
function isHeldBy(
  { kept, parent, position: limit }: StepNode,
  survivors: Survivors,
  finder: SurvivorFinder,
  firstRestored: number,
): boolean {
  const beforeGroup = parent?.gate && surelyBefore(parent.gate, finder);
  return [...survivors].every(([one, isTolerated]) => {
    // A skipped barrier leaves a wait after the restore only where a restored step stood above it.
    if (!beforeGroup) return one === RESTORE ? kept || firstRestored < limit : one.position < limit;
    return (
      covers(beforeGroup, one, isTolerated) ||
      (one !== RESTORE && one.parent === parent && one.position < limit)
    );
  });
}

/**
 * Barriers that may have waited, through a skipped step, for something that does not stand above
 * them: a step further down, or anything outside their group.
 */
function leakyBarriers(layout: Layout, isRestored: (node: StepNode) => boolean): Set<StepNode> {
  const leaky = new Set<StepNode>();
  if (layout.all.every(({ kept }) => kept)) return leaky;
  const leakyScopes = new Set<StepNode | undefined>();
  for (const node of layout.all) {
    if (!node.kept || node.kind === 'wait') {
      const named = node.dependencies ? waitsOf(node.gate ?? node, layout).filter(({ byKey }) => byKey) : [];
      if (named.some(({ on }) => on.position > node.position)) leakyScopes.add(undefined);
      if (node.parent && (named.length > 0 || isRestored(node))) leakyScopes.add(node.parent);
    }
    if (isBarrierNode(node) && leakyScopes.has(node.parent)) leaky.add(node);
  }
  return leaky;
}
