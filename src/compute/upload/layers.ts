import { groupBy } from '../../model/graph/multimap.js';
import { clusters } from '../../model/graph/walk.js';
import {
  dependenciesOf,
  everyStep,
  fieldsOf,
  keyOf,
  kindOf,
  type Step,
  withFields,
} from '../../model/pipeline/step.js';
import { textOf } from '../../model/yaml/value.js';
import type { Vertex } from '../order/graph.js';
import { type Node, orderOfSteps } from './order-of-steps.js';
import { namingAllPieces, pieceKeys } from './split-groups.js';

/** Whether it is of no consequence where each step stands, as under `order: graph`. */
export function isOrderedByKeys(steps: readonly Step[]): boolean {
  return everyStep(steps).every(
    (step) =>
      kindOf(step) !== 'wait' && dependenciesOf(step) && !(kindOf(step) === 'group' && fieldsOf(step).notify),
  );
}

/**
 * Such a pipeline, with every step below those that it names. Groups whose steps wait for each other, as merged
 * `Build` and `Test` groups do, are cut into pieces that take turns.
 */
export function inLayers(steps: readonly Step[]): Step[] {
  const { top, order } = orderOfSteps(steps);
  const jobs = top.flatMap((node) => (node.members.length > 0 ? node.members : node));
  // The jobs of a concurrency group start in the order in which they were made.
  const queues = groupBy(jobs, ({ step }) => textOf(fieldsOf(step).concurrency_group));
  const queuedBehind = new Map<Vertex<Node>, Node[]>(
    [...queues].flatMap(([name, queue]) =>
      name ? queue.slice(1).map((job, at) => [job, queue.slice(at, at + 1)] as const) : [],
    ),
  );
  const before = (vertex: Vertex<Node>) => [...order.before(vertex), ...(queuedBehind.get(vertex) ?? [])];
  const depths = new Map<Vertex<Node>, number>();
  for (const vertex of clusters<Vertex<Node>>(jobs, before).flat()) {
    depths.set(vertex, 1 + before(vertex).reduce((most, one) => Math.max(most, depths.get(one) ?? 0), 0));
  }

  const runs: { group: Node | undefined; steps: Step[] }[] = [];
  for (const { group, step } of jobs.toSorted((a, b) => (depths.get(a) ?? 0) - (depths.get(b) ?? 0))) {
    const last = runs.at(-1);
    if (last && last.group === group) last.steps.push(step);
    else runs.push({ group, steps: [step] });
  }
  const freshKey = pieceKeys(steps);
  const lastRuns = new Map(runs.map((run) => [run.group, run]));
  const piecesByKey = new Map<string | undefined, string[]>();
  const layered = runs.flatMap((run): Step[] => {
    if (!run.group) return run.steps;
    const own = keyOf(run.group.step);
    const key = own === undefined || lastRuns.get(run.group) === run ? own : freshKey(own);
    if (key !== undefined) piecesByKey.set(own, [...(piecesByKey.get(own) ?? []), key]);
    return [withFields(run.group.step, { key, id: undefined, identifier: undefined, steps: run.steps })];
  });
  return namingAllPieces(layered, piecesByKey);
}
