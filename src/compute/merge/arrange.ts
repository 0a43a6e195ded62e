// How steps keep their order when others are skipped:
//
// 1. Turn the full pipeline into a graph of who waits for whom (full-order.ts). Only this step and the next
//    differ between `order: file` and `order: graph`.
// 2. Make a draft of the steps that stay, without the keys of those that do not (draft.ts).
// 3. Turn the draft into a graph, by the same rules.
// 4. Go through the steps, earliest first. Where one has fewer ancestors in the second graph than in the first,
//    add the missing ones to its `depends_on` (missing-order.ts).
// 5. Turn the result into a graph once more, and refuse it if it cannot run (cycles.ts, check-keys.ts).
//
// For example, when `build` is skipped:
//
//    Full pipeline                Waits for      Draft                    Waits for    Result
//    lint                                        lint                                  lint
//    wait                                        wait                                  wait
//    build                        lint
//    test                         lint           test                     lint         test
//    deploy, depends_on: build    build, lint    deploy, depends_on: []   nothing      deploy, depends_on: lint

import { groupBy } from '../../model/graph/multimap.js';
import { clusters } from '../../model/graph/walk.js';
import {
  type Dependency,
  keyOf,
  type Step,
  withDependencies,
  withFields,
} from '../../model/pipeline/step.js';
import type { Problem } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Vertex } from '../order/graph.js';
import { failureRuleOf, Order } from '../order/order.js';
import { cycleError, cycleErrors, namesDownwards } from './cycles.js';
import { withDefaults } from './defaults.js';
import { draftByKeys, draftByPosition } from './draft.js';
import type { Restores } from './generated/restore-steps.js';
import { type Keys, RESTORE } from './keys.js';
import type { Layout } from './layout.js';
import { type Additions, missingOrder } from './missing-order.js';
import { everyNode, isJob, membersIn, type StepNode, type StepTree } from './step-node.js';

/** The steps to print. */
export interface Arrangement {
  tree: StepTree;
  /** For each step whose `depends_on` is not as it was written. */
  rewired: Map<StepNode, Dependency[]>;
}

export function arrange(
  layout: Layout,
  { rules }: Catalog,
  keys: Keys,
  restores: Restores,
  problems: Problem[],
): Arrangement {
  const isGraph = rules.order === 'graph';
  const isAsWritten =
    !isGraph &&
    restores.steps.length === 0 &&
    layout.all.every(({ kept, isExcluded }) => kept && !isExcluded);
  const tree = isGraph
    ? draftByKeys(layout.tree)
    : draftByPosition(layout.tree, (node) => restores.replaced.has(node));
  tree.top = [...restores.steps, ...tree.top];

  const nodes = everyNode(tree);
  const printedKeys = new Set(nodes.map(({ key }) => key));
  // A key that no file has may be that of an earlier upload.
  const stays = (key: string) => printedKeys.has(key) || !(layout.byKey.has(key) || key === RESTORE);
  const rewired: Arrangement['rewired'] = new Map();
  for (const node of nodes) {
    const staying = node.dependencies?.filter(({ key }) => stays(layout.expandKey(key)));
    if (staying ? staying.length !== node.dependencies?.length : isGraph) rewired.set(node, staying ?? []);
  }
  if (isAsWritten) return verified({ tree, rewired }, layout, keys, problems);

  const draft = orderOf({ tree, rewired }, layout, keys);
  const printed = new Set<Vertex<StepNode>>(nodes);
  const sequence = clusters(printed, (one) => [...layout.order.before(one), ...draft.before(one)]);
  // A cycle through skipped steps would not show in the result, yet no order of the rest could be right.
  const running = new Set<Vertex<StepNode>>(nodes.filter((node) => isJob(node) && !node.isExcluded));
  const deadlocks = sequence.filter((cluster) => cluster.filter((one) => running.has(one)).length > 1);
  for (const cluster of deadlocks) problems.push(...cycleError(cluster, [layout.order, draft]));
  if (deadlocks.length > 0) return { tree, rewired };

  for (const [node, additions] of missingOrder(layout.order, draft, printed, sequence))
    rewired.set(node, withAdditions(node, rewired.get(node) ?? node.dependencies ?? [], additions, keys));
  return verified({ tree, rewired }, layout, keys, problems);
}

function verified(printed: Arrangement, layout: Layout, keys: Keys, problems: Problem[]): Arrangement {
  const { tree, rewired } = printed;
  const namedBy = (node: StepNode) =>
    (rewired.get(node) ?? node.dependencies ?? []).map(({ key }) => layout.expandKey(key));
  if (namesDownwards(tree, (node) => node.key ?? keys.givenTo(node), namedBy))
    for (const problem of cycleErrors(everyNode(tree), orderOf(printed, layout, keys)))
      problems.push(problem);
  return printed;
}

function withAdditions(node: StepNode, own: Dependency[], additions: Additions, keys: Keys): Dependency[] {
  const added = [...additions].map(([other, onFailure]) => ({
    key: keys.of(other),
    allowFailure: onFailure === 'continue' && failureRuleOf(node) === 'stop',
  }));
  // A key that it had, but with `allow_failure`, may now be needed without.
  const addedKeys = new Set(added.map(({ key }) => key));
  return [...own.filter(({ key }) => !addedKeys.has(key)), ...added];
}

/** The order that Buildkite will give the printed steps. */
function orderOf({ tree, rewired }: Arrangement, { expandKey }: Layout, keys: Keys): Order<StepNode> {
  const byKey = groupBy(everyNode(tree), (node) => node.key ?? keys.givenTo(node));
  return new Order<StepNode>({
    membersOf: (group) => membersIn(tree, group),
    dependenciesOf: (node) => rewired.get(node) ?? node.dependencies,
    ownersOf: (key) => byKey.get(expandKey(key)) ?? [],
  }).addSteps(tree.top);
}

/** A step that needs no change is printed as it was written. */
export function printStep(node: StepNode, arrangement: Arrangement, keys: Keys): Step {
  let { step } = node;
  const [key, dependencies] = [keys.givenTo(node), arrangement.rewired.get(node)];
  if (key !== undefined && keyOf(step) === undefined) step = withFields(step, { key });
  if (dependencies) step = withDependencies(step, dependencies);
  if (node.kind === 'command') return withDefaults(step, node.component.stepDefaults);
  if (node.kind !== 'group') return step;
  const steps = membersIn(arrangement.tree, node).map((member) => printStep(member, arrangement, keys));
  return withFields(step, { steps });
}
