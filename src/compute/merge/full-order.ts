import { groupBy } from '../../model/graph/multimap.js';
import { isBarrier } from '../../model/pipeline/step.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import type { Junction } from '../order/graph.js';
import { failureRuleOf, Order } from '../order/order.js';
import { isJob, membersIn, type StepNode, type StepTree } from './step-node.js';

// The two ways to get the order that steps have when nothing is skipped.

/** The steps as their files have them. */
export interface WrittenSteps {
  byComponent: Map<Component, StepNode[]>;
  /** A group is followed by its steps. */
  all: StepNode[];
  byKey: Map<string, StepNode[]>;
  /** A key as the agent will see it. */
  expandKey: (key: string) => string;
}

/** `order: file`: the files, one below the other, are one pipeline. */
export function fileOrder(written: WrittenSteps, tree: StepTree): Order<StepNode> {
  const membersOf = (group: StepNode) => {
    const usual = membersIn(tree, group).filter(({ isExcluded }) => !isExcluded);
    return usual.length > 0 ? usual : group.members;
  };
  const order = emptyOrder(written, membersOf);
  order.addSteps(tree.top.filter((node) => [node, ...membersOf(node)].some((one) => !one.isExcluded)));

  // Excluded steps are not in that pipeline. They stand in for skipped ones, so their file's waits wait for them.
  for (const nodes of written.byComponent.values()) {
    const excluded = nodes.filter(({ isExcluded }) => isExcluded);
    if (excluded.length === 0) continue;
    order.addSteps(excluded);
    const rest = nodes.slice(nodes.findLastIndex(({ isExcluded }) => isExcluded) + 1);
    for (const barrier of rest.filter(({ kind, dependencies }) => isBarrier(kind) && !dependencies)) {
      for (const node of excluded) order.add(barrier, order.endOf(node), 'position', failureRuleOf(barrier));
    }
  }
  return order;
}

/** `order: graph`: each file is a pipeline of its own, which starts when those upstream have ended. */
export function graphOrder(
  written: WrittenSteps,
  { components, links, affects, byName }: Catalog,
): Order<StepNode> {
  const order = emptyOrder(written, ({ members }) => members);
  const junctions = () => new Map(components.map(({ name }) => [name, junction()]));
  // A component's `affecting` is its end, and that of all that affect it.
  const [starts, ends, affecting] = [junctions(), junctions(), junctions()];
  const link = (from?: Junction<StepNode>, on?: Junction<StepNode>) =>
    from && on && order.add(from, on, 'link');

  for (const [{ name }, nodes] of written.byComponent) {
    const [start = junction(), end = junction()] = [starts.get(name), ends.get(name)];
    for (const list of groupBy(nodes, ({ isExcluded }) => isExcluded).values()) order.addSteps(list, start);
    for (const node of nodes) {
      for (const job of [node, ...node.members].filter(isJob)) {
        order.add(end, job, 'link');
        // A `depends_on` frees a step from barriers, but only an empty one frees it from other components.
        const isFreed = node.dependencies?.length === 0 || job.dependencies?.length === 0;
        if (!isFreed && (job.dependencies ?? node.dependencies))
          order.add(job, start, 'link', failureRuleOf(job));
      }
    }
    link(end, start);
    link(affecting.get(name), end);
  }
  // The members of a circle give each other no order, but share all that affects any of them.
  const outside = junctions();
  const circleOf = (name: string) => byName.get(name)?.circle ?? [];
  for (const { from, to, isImplied } of affects.filter((one) => circleOf(one.to).includes(one.from))) {
    link(affecting.get(to), affecting.get(from));
    if (!isImplied) link(starts.get(to), outside.get(circleOf(to)[0] ?? ''));
  }
  for (const { from, to, kind, isImplied } of links) {
    if (!isImplied) link(starts.get(to), (kind === 'affected_by' ? affecting : ends).get(from));
    if (kind !== 'affected_by') continue;
    link(affecting.get(to), affecting.get(from));
    link(outside.get(circleOf(to)[0] ?? ''), affecting.get(from));
  }
  return order;
}

function junction(): Junction<StepNode> {
  return { kind: 'junction' };
}

function emptyOrder(written: WrittenSteps, membersOf: (group: StepNode) => StepNode[]): Order<StepNode> {
  return new Order<StepNode>({
    membersOf,
    dependenciesOf: ({ dependencies }) => dependencies,
    ownersOf: (key, from) => ownersOf(written.byKey.get(written.expandKey(key)) ?? [], from),
  });
}

/** Several steps have one key where they are parts of a group, or alternatives that no build has together. */
function ownersOf(owners: StepNode[], from: StepNode): StepNode[] {
  if (owners.length < 2 || owners.every(({ kind }) => kind === 'group')) return owners;
  const own = owners.filter((one) => one.component === from.component && one.isExcluded === from.isExcluded);
  if (own.length > 0) return own;
  // An excluded step stands in for the skipped one of its key, whose order still counts.
  const present = new Set(owners.flatMap(({ kept, component }) => (kept ? component : [])));
  return present.size === 0 ? owners : owners.filter(({ component }) => present.has(component));
}
