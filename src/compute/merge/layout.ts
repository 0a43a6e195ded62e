import { append } from '../../model/graph/multimap.js';
import {
  childrenOf,
  conditionOf,
  dependenciesOf,
  keyOf,
  kindOf,
  type Step,
} from '../../model/pipeline/step.js';
import { below, type Place, type Problem } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Body, Component } from '../config/component.js';
import { expandIfSound } from '../config/env-scope.js';
import { mergeGroups } from './groups.js';
import { isBarrierNode, type StepNode } from './step-node.js';

/** The full pipeline, with the `excluded_steps` of skipped components beside the steps they replace. */
export interface Layout {
  /** The top level. */
  top: StepNode[];
  /** Every step from the top down, a group before its own. Gates are left out. */
  all: StepNode[];
  byKey: Map<string, StepNode[]>;
  /** A key as the agent will see it. */
  expandKey(key: string): string;
}

export function layOut(
  catalog: Catalog,
  runs: (component: Component) => boolean,
  problems: Problem[],
): Layout {
  const expandKey = (key: string) => expandIfSound(key, catalog.scope);
  const written = catalog.components.flatMap((component) => {
    const run = runs(component);
    const nodes = nodesOf(component, component.running, run, expandKey);
    if (run || component.skipped.steps.length === 0) return nodes;
    const excluded = nodesOf(component, component.skipped, true, expandKey);
    return nodes.toSpliced(placeFor(excluded, nodes), 0, ...excluded);
  });
  const top = mergeGroups(written, catalog.graph, problems);

  const all: StepNode[] = [];
  const byKey = new Map<string, StepNode[]>();
  const enter = (nodes: readonly StepNode[], parent: StepNode | undefined) => {
    let barrier: StepNode | undefined;
    let since: StepNode[] = [];
    for (const [index, node] of nodes.entries()) {
      if (node.kind === 'wait') node.ignoredFor = neighboursOf(index, nodes).find(isSureBlock);
      node.position = all.push(node) - 1;
      node.parent = parent;
      node.barrier = barrier;
      if (node.key !== undefined) append(byKey, node.key, node);
      if (node.kind === 'group') {
        node.gate = { ...node, kind: 'gate', key: undefined, members: [] };
        enter(node.members, node);
      }
      if (isBarrierNode(node)) [node.members, barrier, since] = [since, node, []];
      else since.push(node);
    }
  };
  enter(top, undefined);
  return { top, all, byKey, expandKey };
}

/** The steps beside one, and those that are beside it where nothing is skipped. */
function neighboursOf(index: number, nodes: readonly StepNode[]): (StepNode | undefined)[] {
  const beyondExcluded = (direction: number) => {
    let at = index + direction;
    while (nodes[at]?.isExcluded && !nodes[index]?.isExcluded) at += direction;
    return nodes[at];
  };
  return [nodes[index - 1], nodes[index + 1], beyondExcluded(-1), beyondExcluded(1)];
}

function isSureBlock(node: StepNode | undefined): boolean {
  return node?.kind === 'block' && !conditionOf(node.step);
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

function nodesOf(
  component: Component,
  body: Body,
  kept: boolean,
  expandKey: (key: string) => string,
): StepNode[] {
  let count = 0;
  const nodeOf = (step: Step, place: Place): StepNode => {
    const [kind, key] = [kindOf(step), keyOf(step)];
    return {
      step,
      kind,
      component,
      place,
      key: key === undefined ? key : expandKey(key),
      number: ++count,
      dependencies: dependenciesOf(step),
      isExcluded: body === component.skipped,
      kept,
      position: 0,
      parent: undefined,
      barrier: undefined,
      members:
        kind === 'group'
          ? childrenOf(step).map((child, index) => nodeOf(child, below(place, 'steps', index)))
          : [],
      ignoredFor: undefined,
      gate: undefined,
    };
  };
  return body.steps.map((step, index) => nodeOf(step, below(body.stepsPlace, index)));
}
