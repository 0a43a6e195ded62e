import { append, groupBy } from '../../model/graph/multimap.js';
import { clusters } from '../../model/graph/walk.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { type Layout, layOut } from '../merge/layout.js';
import { isApproval, isJob, type StepNode } from '../merge/step-node.js';
import type { Vertex } from '../order/graph.js';
import { Order } from '../order/order.js';

export interface CriticalPath {
  components: string[];
  weight: number;
}

type Stop = Vertex<StepNode> | Component;

/**
 * The heaviest chain of steps, told by their components. A component's weight is spread evenly over its own longest
 * chain, so a step that waits only for the first half of another component counts only that half.
 */
export function criticalPath(catalog: Catalog, weights: ReadonlyMap<string, number>): CriticalPath {
  const layout = layOut(catalog, () => true, []);
  const jobs = layout.all.filter(isWork);
  const jobsOf = groupBy(jobs, ({ component }) => component);
  const shares = new Map<Stop, number>();
  for (const [component, own] of jobsOf) {
    const share = (weights.get(component.name) ?? 0) / longestOwnChain(component, own, layout);
    for (const job of own) shares.set(job, share);
  }

  // Under `order: file` a link makes no step wait, yet tells that one should. There, a component stands for its end.
  const linked = new Map<Stop, Stop[]>();
  for (const component of catalog.rules.order === 'file' ? catalog.components : []) {
    const parents = catalog.graph.parents(component.name).flatMap((name) => catalog.byName.get(name) ?? []);
    const own = jobsOf.get(component) ?? [];
    for (const stop of [component, ...own]) for (const parent of parents) append(linked, stop, parent);
    for (const job of own) append(linked, component, job);
  }
  const before = (stop: Stop) => [
    ...(linked.get(stop) ?? []),
    ...('kind' in stop ? layout.order.before(stop) : []),
  ];
  const { path, weight } = heaviestPath<Stop>(jobs, before, (stop) => shares.get(stop) ?? 0);
  const names = path.flatMap((stop) =>
    'kind' in stop ? (isWork(stop) ? stop.component.name : []) : stop.name,
  );
  return { components: [...new Set(names)].filter((name) => weights.has(name)), weight: Math.round(weight) };
}

function isWork(vertex: Vertex<StepNode>): vertex is StepNode {
  return vertex.kind !== 'junction' && isJob(vertex) && !isApproval(vertex);
}

function longestOwnChain(
  component: Component,
  jobs: StepNode[],
  { byComponent, byKey, expandKey }: Layout,
): number {
  const order = new Order<StepNode>({
    membersOf: ({ members }) => members,
    dependenciesOf: ({ dependencies }) => dependencies,
    ownersOf: (key) => (byKey.get(expandKey(key)) ?? []).filter((owner) => owner.component === component),
  }).addSteps(byComponent.get(component) ?? []);
  return heaviestPath<Vertex<StepNode>>(jobs, order.before, (vertex) => Number(isWork(vertex))).weight;
}

function heaviestPath<T>(starts: readonly T[], before: (stop: T) => T[], weightOf: (stop: T) => number) {
  interface Trail {
    stop: T;
    weight: number;
    before: Trail | undefined;
  }
  // Of two that differ only by rounding, the first stays.
  const heavier = (best: Trail | undefined, other: Trail | undefined) =>
    (other?.weight ?? 0) > (best?.weight ?? 0) + 1e-6 ? other : best;
  const trails = new Map<T, Trail>();
  for (const stop of clusters(starts, before).flat()) {
    const best = before(stop)
      .map((one) => trails.get(one))
      .reduce(heavier, undefined);
    trails.set(stop, { stop, weight: (best?.weight ?? 0) + weightOf(stop), before: best });
  }
  const last = [...trails.values()].reduce(heavier, undefined);
  const path: T[] = [];
  for (let at = last; at; at = at.before) path.push(at.stop);
  return { path: path.reverse(), weight: last?.weight ?? 0 };
}
