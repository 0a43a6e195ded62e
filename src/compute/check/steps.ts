import { isBarrier, KIND_FIELDS } from '../../model/pipeline/step.js';
import { below, type Problem, warningAt } from '../../model/problems/problem.js';
import { nearest, shortList } from '../../model/problems/suggest.js';
import type { Catalog } from '../config/catalog.js';
import type { Layout } from '../merge/layout.js';
import { isJob, membersIn, type StepNode } from '../merge/step-node.js';
import { reachable } from '../../model/graph/walk.js';
import { append } from '../../model/graph/multimap.js';
import type { Vertex } from '../order/graph.js';

/** A step of a type that we do not know passes through, unless it looks like one that we do. */
export function misspeltKinds({ all }: Layout): Problem[] {
  return all.flatMap(({ kind, step, place }) => {
    if (kind !== 'unknown') return [];
    return (typeof step === 'string' ? [step] : Object.keys(step)).flatMap((word) => {
      const meant = nearest(word, KIND_FIELDS);
      if (meant === undefined || meant === word) return [];
      const at = typeof step === 'string' ? place : { ...below(place, word), onKey: true };
      return warningAt(at, `"${word}" is no type of step`, `Did you mean "${meant}"?`);
    });
  });
}

/** Under `order: file`, each file's first barrier that holds components which have nothing to do with it. */
export function wideBarriers({ tree, order, all }: Layout, { rules, graph }: Catalog): Problem[] {
  if (rules.order === 'graph' || rules.isOrderChosen) return [];
  const held = new Map<Vertex<StepNode>, Vertex<StepNode>[]>();
  for (const vertex of reachable<Vertex<StepNode>>(all, order.before)) {
    for (const { on, by } of order.edgesOf(vertex)) if (by !== 'key') append(held, on, vertex);
  }
  const told = new Set<string>();
  return tree.top
    .flatMap((node) => [node, ...membersIn(tree, node)])
    .flatMap((barrier) => {
      const { kept, kind, component, place } = barrier;
      if (!kept || !isBarrier(kind) || told.has(component.file)) return [];
      const related = new Set([component.name, ...graph.descendants(component.name)]);
      // Up to the next barrier, which is told of by itself.
      const onward = (one: Vertex<StepNode>) =>
        one === barrier || passesOn(one) ? (held.get(one) ?? []) : [];
      const names = [...reachable([barrier], onward)].flatMap((one) =>
        one.kind !== 'junction' && one.kept && isJob(one) && !related.has(one.component.name)
          ? one.component.name
          : [],
      );
      if (names.length === 0) return [];
      told.add(component.file);
      const cure =
        'Set "order: graph" in .buildkite/monofo.yml, so that it holds only the steps of its own component. To keep it so, write "order: file".';
      const hint = `It holds ${shortList([...new Set(names)])}. ${cure}`;
      return warningAt(place, `This ${kind} also holds components that do not depend on this one`, hint);
    });
}

/** Being held passes through a group to its steps, but not from them to the group's end. */
function passesOn(vertex: Vertex<StepNode>): boolean {
  return vertex.kind === 'junction' ? vertex.of?.kind !== 'group' : vertex.kind === 'group';
}
