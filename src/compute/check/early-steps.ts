import { groupBy } from '../../model/graph/multimap.js';
import { clusters } from '../../model/graph/walk.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Artifact } from '../config/supply.js';
import type { Layout } from '../merge/layout.js';
import { makersOf, mentions, orAll } from '../merge/makers.js';
import { nameOfStep, type StepNode } from '../merge/step-node.js';
import type { Vertex } from '../order/graph.js';

/** Steps that can start before an artifact is there. `expects` orders the files, but only steps wait. */
export function earlySteps(layout: Layout, { supply, rules }: Catalog): Problem[] {
  const jobs = groupBy(
    layout.all.filter(
      ({ kind, isExcluded }) => !isExcluded && ['command', 'trigger', 'unknown'].includes(kind),
    ),
    ({ component }) => component,
  );
  const makers = new Map<Artifact, StepNode[]>();
  for (const { produced } of supply.needs) {
    if (!makers.has(produced)) makers.set(produced, makersOf(produced, jobs.get(produced.component) ?? []));
  }
  const isMadeBefore = madeBefore(layout, makers);

  return supply.needs.flatMap(({ expected, produced }) => {
    const maker = makers.get(produced)?.at(-1);
    const own = jobs.get(expected.component) ?? [];
    // Where some steps name the artifact, the others are taken to do without it.
    // Under `order: graph` that goes for all, as a step is early there only if it asks to be.
    const isUser = ({ step }: StepNode) => mentions(JSON.stringify(step), expected);
    const users = rules.order === 'graph' ? own.filter(isUser) : orAll(own, isUser);
    const early = users.find((node) => !isMadeBefore(node, produced));
    if (!maker || !early) return [];
    const message = `This step can start before ${produced.component.name} has made ${produced.name}`;
    const hint =
      maker.key === undefined
        ? `Give ${nameOfStep(maker)} in ${maker.component.file} a key, and add that to this step's depends_on.`
        : `Add "${maker.key}" to its depends_on.`;
    return warningAt(early.place, message, hint);
  });
}

/** One pass over the steps, with a bit for each artifact; a search from each step would be quadratic. */
function madeBefore(layout: Layout, makers: ReadonlyMap<Artifact, StepNode[]>) {
  const bits = new Map([...makers.keys()].map((artifact, index) => [artifact, 1n << BigInt(index)]));
  const made = new Map<Vertex<StepNode>, bigint>();
  for (const [artifact, nodes] of makers) {
    for (const node of nodes) made.set(node, (made.get(node) ?? 0n) | (bits.get(artifact) ?? 0n));
  }
  const earlier = layout.order.before;
  for (const node of clusters<Vertex<StepNode>>(layout.all, earlier).flat()) {
    made.set(
      node,
      earlier(node).reduce((all, one) => all | (made.get(one) ?? 0n), made.get(node) ?? 0n),
    );
  }
  return (node: StepNode, artifact: Artifact) => ((made.get(node) ?? 0n) & (bits.get(artifact) ?? 0n)) !== 0n;
}
