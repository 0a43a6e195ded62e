import { type Ancestors, lastMissing, NONE, only, plus } from '../order/ancestors.js';
import type { Edge, Vertex } from '../order/graph.js';
import type { Order } from '../order/order.js';
import { isJob, type StepNode } from './step-node.js';

/** The steps that a step has to name, each with what it does after their failure. */
export type Additions = Map<StepNode, Edge<StepNode>['onFailure']>;

/**
 * For each printed step that waits for less in `draft` than in `full`, the fewest steps that make up for it.
 * `sequence` has the vertices of both, each cluster after those that it waits for.
 */
export function missingOrder(
  full: Order<StepNode>,
  draft: Order<StepNode>,
  printed: ReadonlySet<Vertex<StepNode>>,
  sequence: readonly Vertex<StepNode>[][],
): Map<StepNode, Additions> {
  const additions = new Map<StepNode, Additions>();
  // What waiting for a vertex is meant to be waiting for, and what it is in the draft.
  const wantedAfter = new Map<Vertex<StepNode>, Ancestors>();
  const hadAfter = new Map<Vertex<StepNode>, Ancestors>();
  const numbered: { node: StepNode; wanted: Ancestors }[] = [];
  const sum = (edges: readonly Edge<StepNode>[], after: typeof hadAfter) =>
    edges.reduce((all, { on, onFailure }) => plus(all, after.get(on) ?? NONE, onFailure), NONE);

  const mend = (node: StepNode, wanted: Ancestors, had: Ancestors): Ancestors => {
    const stopsNeedlessly = !node.dependencies && (had.stopping & wanted.all & ~wanted.stopping) !== 0n;
    if (!stopsNeedlessly && lastMissing(wanted, had) === undefined) return had;
    // With `depends_on` it leaves its barriers, so it must also name what they gave it.
    let goal = plus(wanted, { all: had.all, stopping: had.stopping & ~wanted.all });
    const lasts = ({ on, by }: Edge<StepNode>) =>
      by === 'key' || (by === 'group' && on.kind === 'group' && on.dependencies);
    let got = sum(draft.edgesOf(node).filter(lasts), hadAfter);
    const named: Additions = new Map();
    // The latest first, as it often stands for many others.
    for (let number = lastMissing(goal, got); number !== undefined; number = lastMissing(goal, got)) {
      const [other, bit] = [numbered[number], only(number)];
      const onFailure = (goal.stopping & bit.all) === 0n ? 'continue' : 'stop';
      got = plus(got, bit, onFailure);
      if (other && isJob(other.node)) {
        named.set(other.node, onFailure);
        got = plus(got, hadAfter.get(other.node) ?? NONE, onFailure);
      } else goal = plus(goal, other?.wanted ?? NONE, onFailure);
    }
    additions.set(node, new Map([...named].reverse()));
    return got;
  };

  for (const cluster of sequence) {
    const edges = cluster.flatMap((vertex) => full.edgesOf(vertex));
    const wanted = sum(edges, wantedAfter);
    for (const vertex of cluster) {
      let had = sum(
        draft.edgesOf(vertex).filter(({ isDoubtful }) => !isDoubtful),
        hadAfter,
      );
      if (!wantedAfter.has(vertex)) wantedAfter.set(vertex, wanted);
      hadAfter.set(vertex, had);
      if (vertex.kind === 'junction' || !printed.has(vertex)) continue;
      // To give a wait or a group its first `depends_on` would change what it means to the steps that it holds.
      if (isJob(vertex) || vertex.dependencies) hadAfter.set(vertex, (had = mend(vertex, wanted, had)));
      if (vertex.kind === 'group' || (vertex.kind === 'wait' && !vertex.isConditional)) continue;

      const self = only(numbered.push({ node: vertex, wanted }) - 1);
      // A step that its condition leaves out passes on none of its own dependencies.
      const isWhole = isJob(vertex) || lastMissing(wanted, had) === undefined;
      wantedAfter.set(vertex, vertex.isConditional && isWhole ? self : plus(self, wanted));
      hadAfter.set(vertex, vertex.isConditional ? self : plus(self, had));
      // In a cycle that skipping has broken, the skipped steps waited for this one.
      for (const other of cluster) if (other !== vertex) wantedAfter.set(other, plus(self, wanted));
    }
  }
  return additions;
}
