import { append, groupBy } from '../../model/graph/multimap.js';
import { clusters } from '../../model/graph/walk.js';
import type { Problem } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { expandIfSound } from '../config/env-scope.js';
import type { Order } from '../order/order.js';
import { fileOrder, graphOrder, type WrittenSteps } from './full-order.js';
import { mergeGroups } from './groups.js';
import { nodesOf, type StepNode, type StepTree } from './step-node.js';

/** The full pipeline, with the `excluded_steps` of skipped components beside the steps they replace. */
export interface Layout extends WrittenSteps {
  tree: StepTree;
  /** The order that the steps have when nothing is skipped. */
  readonly order: Order<StepNode>;
}

export function layOut(catalog: Catalog, runs: (one: Component) => boolean, problems: Problem[]): Layout {
  const written = readSteps(catalog, runs);
  const isGraph = catalog.rules.order === 'graph';
  // For each component, those whose files must stand above its own.
  const above = new Map<Component, Component[]>();
  for (let components = catalog.components; ;) {
    const found: Problem[] = [];
    const steps = components.flatMap((component) => written.byComponent.get(component) ?? []);
    const tree = mergeGroups(steps, isGraph ? undefined : catalog.graph, found);
    // A build that skips nothing may never need it.
    let known: Order<StepNode> | undefined;
    const order = () => (known ??= isGraph ? graphOrder(written, catalog) : fileOrder(written, tree));
    const pairs = namedBelow(components, written, isGraph ? undefined : order).filter(
      ([from, to]) => !above.get(from)?.includes(to),
    );
    for (const [from, to] of pairs) append(above, from, to);
    const next = pairs.length > 0 ? reordered(catalog, above) : components;
    if (next.every((component, index) => component === components[index])) {
      for (const problem of found) problems.push(problem);
      return {
        ...written,
        tree,
        get order() {
          return order();
        },
      };
    }
    components = next;
  }
}

function readSteps({ components, scope }: Catalog, runs: (one: Component) => boolean): WrittenSteps {
  const expandKey = (key: string) => expandIfSound(key, scope);
  const byComponent = new Map(
    components.map((component) => {
      const run = runs(component);
      const nodes = nodesOf(component, component.running, run, expandKey);
      if (run || component.skipped.steps.length === 0) return [component, nodes];
      const excluded = nodesOf(component, component.skipped, true, expandKey);
      return [component, nodes.toSpliced(placeFor(excluded, nodes), 0, ...excluded)];
    }),
  );
  const all: StepNode[] = [];
  for (const nodes of byComponent.values()) for (const node of nodes) all.push(node, ...node.members);
  const byKey = groupBy(all, ({ key }) => key ?? '');
  byKey.delete('');
  return { byComponent, all, byKey, expandKey };
}

/**
 * Excluded steps go beside the last step whose key they take, as those who name it may be waited for
 * further down. Else above the closing waits, so that who waited through them waits for the replacement.
 */
function placeFor(excluded: readonly StepNode[], skipped: readonly StepNode[]): number {
  const keysOf = (node: StepNode) => [node, ...node.members].flatMap(({ key }) => key ?? []);
  const taken = new Set(excluded.flatMap(keysOf));
  const twin = skipped.findLastIndex((node) => keysOf(node).some((key) => taken.has(key)));
  return (twin < 0 ? skipped.findLastIndex(({ kind }) => kind !== 'wait') : twin) + 1;
}

/** Pairs of components where a step of the first names one further down; given an order, only in a deadlock. */
function namedBelow(
  components: readonly Component[],
  written: WrittenSteps,
  orderOf: (() => Order<StepNode>) | undefined,
) {
  const ranks = new Map(components.map((component, index) => [component, index]));
  const rankOf = ({ component }: StepNode) => ranks.get(component) ?? 0;
  const forward: { from: StepNode; to: StepNode }[] = [];
  for (const from of written.all.filter(({ isExcluded }) => !isExcluded)) {
    for (const { key } of from.dependencies ?? []) {
      for (const to of written.byKey.get(written.expandKey(key)) ?? [])
        if (!to.isExcluded && rankOf(to) > rankOf(from)) forward.push({ from, to });
    }
  }
  const order = forward.length > 0 ? orderOf?.() : undefined;
  const found = order
    ? clusters(
        forward.map(({ from }) => from),
        order.before,
      )
    : [];
  const clusterOf = new Map(found.flatMap((cluster) => cluster.map((vertex) => [vertex, cluster])));
  return forward
    .filter(({ from, to }) => !order || clusterOf.get(from) === clusterOf.get(order.endOf(to)))
    .map(({ from, to }) => [from.component, to.component] as const);
}

/** Each moves up only as far as it must. Those that need each other above them stay as they are. */
function reordered({ components, graph, byName }: Catalog, above: Map<Component, Component[]>): Component[] {
  const ranks = new Map(components.map((component, index) => [component, index]));
  const inOrder = (some: Component[]) => some.sort((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
  const parents = ({ name }: Component) => graph.parents(name).flatMap((parent) => byName.get(parent) ?? []);
  return clusters(components, (one) => inOrder([...parents(one), ...(above.get(one) ?? [])])).flatMap(
    inOrder,
  );
}
