import type { Graph } from '../../model/graph/graph.js';
import { reachable, shortestPath } from '../../model/graph/walk.js';
import type { Component } from '../config/component.js';
import type { Link } from '../config/link.js';
import type { Facts, Outcome } from '../decide/outcome.js';
import { type CriticalPath, criticalPath } from './critical-path.js';
import { runsWithoutBaseBuild } from './local-runs.js';
import type { Weights } from './weights.js';

export interface GraphNode {
  name: string;
  file: string;
  /** From 1. Nothing in a layer comes before anything else in it. */
  layer: number;
  run: boolean;
  /** It runs only for want of a base build. */
  isLocal: boolean;
  weight: number;
  isEstimated: boolean;
  parents: string[];
}

/** The graph as every format draws it. */
export interface GraphView {
  /** In dependency order. */
  nodes: GraphNode[];
  links: Link[];
  unit: Weights['unit'];
  /** Through what runs, and the skipped components that order it. If nothing runs, through all. */
  criticalPath: CriticalPath;
  /** Where two components were named. */
  between?: { names: [string, string]; chain: string[]; sharedUpstream: string[] };
}

/** All components, or those in focus with their upstream and downstream. */
export function viewGraph(facts: Facts, outcome: Outcome, weights: Weights, focus: Component[]): GraphView {
  const { graph, links } = facts.catalog;
  const names = [...new Set(focus.map(({ name }) => name))];
  const related = new Set([
    ...reachable(names, (name) => graph.parents(name)),
    ...reachable(names, (name) => graph.children(name)),
  ]);
  const local = runsWithoutBaseBuild(facts, outcome);
  const nodes = new Map<string, GraphNode>();
  for (const { component, run } of outcome.decisions.values()) {
    const { name, file } = component;
    if (names.length > 0 && !related.has(name)) continue;
    const parents = graph.parents(name).filter((parent) => nodes.has(parent));
    nodes.set(name, {
      name,
      file,
      layer: 1 + parents.reduce((last, parent) => Math.max(last, nodes.get(parent)?.layer ?? 0), 0),
      run,
      isLocal: local.has(component),
      weight: weights.of.get(component) ?? 0,
      isEstimated: weights.estimated.has(component),
      parents,
    });
  }
  const isIdle = ![...nodes.values()].some(({ run }) => run);
  const loads = [...nodes].map(([name, { run, weight }]) => [name, run || isIdle ? weight : 0] as const);
  const [first, second, third] = names;
  return {
    nodes: [...nodes.values()],
    links: links.filter(({ from, to }) => nodes.has(from) && nodes.has(to)),
    unit: weights.unit,
    criticalPath: criticalPath(facts.catalog, new Map(loads)),
    ...(first !== undefined &&
      second !== undefined &&
      third === undefined && { between: between(first, second, graph) }),
  };
}

function between(a: string, b: string, graph: Graph): GraphView['between'] {
  const children = (name: string) => graph.children(name);
  const beforeA = new Set(graph.ancestors(a));
  const shared = new Set(graph.ancestors(b).filter((name) => beforeA.has(name)));
  return {
    names: [a, b],
    chain: shortestPath(a, b, children) ?? shortestPath(b, a, children) ?? [],
    sharedUpstream: [...shared].filter((name) => !children(name).some((child) => shared.has(child))).sort(),
  };
}
