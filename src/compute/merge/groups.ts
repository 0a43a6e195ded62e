import type { Graph } from '../../model/graph/graph.js';
import { append } from '../../model/graph/multimap.js';
import { fieldsOf, isBarrier, KEY_FIELDS, labelOf } from '../../model/pipeline/step.js';
import { errorAt, type Problem, warningAt } from '../../model/problems/problem.js';
import { sameValue, type ValueMap } from '../../model/yaml/value.js';
import { membersIn, type StepNode, type StepTree } from './step-node.js';

const SPELT_MANY_WAYS = [...KEY_FIELDS, 'group', 'label', 'name', 'depends_on', 'steps'];

/**
 * Joins groups of different files that have one key, or else one label. With the components' `graph`, barriers
 * count, and no step crosses one that it needs.
 */
export function mergeGroups(
  nodes: readonly StepNode[],
  graph: Graph | undefined,
  problems: Problem[],
): StepTree {
  const tree: StepTree = { top: [], members: new Map() };
  const { top } = tree;
  const groups = new Map<string, StepNode[]>();
  const piecesOf = (group: StepNode) => [group, ...membersIn(tree, group)];
  for (const node of nodes) {
    const identity = node.kind === 'group' ? identityOf(node) : undefined;
    // Two groups of one file mean there what they would mean to the agent.
    const others = (groups.get(identity ?? '') ?? []).filter(
      (other) => ![other, membersIn(tree, other).at(-1)].some((one) => one?.component === node.component),
    );
    const group = others.findLast((other) => disagreement(other, node) === undefined);
    const index = group && graph ? top.lastIndexOf(group) : top.length;
    const move =
      group && (graph ? directionOf(membersIn(tree, group), top.slice(index + 1), node, graph) : 'up');
    if (group && move) {
      tree.members.set(group, membersIn(tree, group).concat(node.members));
      if (move === 'down') top.push(...top.splice(index, 1));
      continue;
    }
    // Buildkite is content with two groups of one label, but not of one key.
    const isKept = (other: StepNode) => piecesOf(other).some(({ kept }) => kept);
    const clashing = node.key === undefined ? undefined : (group ?? others.find(isKept) ?? others[0]);
    if (clashing) problems.push(...cannotMerge(clashing, node, isKept(clashing) && node.kept));
    if (identity !== undefined) append(groups, identity, node);
    top.push(node);
  }
  return tree;
}

function identityOf({ key, step }: StepNode): string | undefined {
  const label = labelOf(step);
  return key === undefined ? label && `label ${label}` : `key ${key}`;
}

function disagreement(a: StepNode, b: StepNode): string | undefined {
  const comparable = ({ step, dependencies }: StepNode): ValueMap => ({
    ...Object.fromEntries(Object.entries(fieldsOf(step)).filter(([name]) => !SPELT_MANY_WAYS.includes(name))),
    label: labelOf(step) ?? null,
    depends_on: dependencies?.map((dependency) => JSON.stringify(dependency)).sort() ?? null,
  });
  const [ours, theirs] = [comparable(a), comparable(b)];
  return Object.keys({ ...ours, ...theirs }).find((name) => !sameValue(ours[name], theirs[name]));
}

/**
 * Whether the later group can go `up` to the earlier one, or that one `down`, without a step
 * crossing a barrier that keeps it after its own file's steps or its upstream components'.
 */
function directionOf(members: StepNode[], between: StepNode[], later: StepNode, graph: Graph) {
  const isBarrierNode = ({ kind }: StepNode) => isBarrier(kind);
  const first = between.findIndex(isBarrierNode);
  if (first < 0) return 'up';
  const follows = ({ component: { name } }: StepNode, earlier: readonly StepNode[]) => {
    const upstream = new Set([name, ...graph.ancestors(name)]);
    return earlier.some(({ component }) => upstream.has(component.name));
  };
  const isHeld = (node: StepNode) => node.dependencies === undefined;
  const heldInGroup = isHeld(later) && later.members.some(isHeld);
  if (heldInGroup && follows(later, members)) return undefined;
  if (!follows(later, between.slice(0, between.findLastIndex(isBarrierNode) + 1))) return 'up';

  const crossed = between.slice(first).filter(({ kind }) => kind !== 'wait');
  if (!crossed.some((node) => node.kind === 'block' || follows(node, members))) return 'down';
  return heldInGroup ? undefined : 'up';
}

function cannotMerge(group: StepNode, node: StepNode, isPrintedTwice: boolean): Problem[] {
  if (!isPrintedTwice && areAlternatives(group, node)) return [];
  const field = disagreement(group, node);
  const [why, hint] =
    field === undefined
      ? [
          'a wait or block stands between them',
          'Give each its own key, or order their steps with depends_on.',
        ]
      : [`their "${field}" differs`, 'Make them agree, or give each its own key.'];
  const message = `The group "${node.key ?? ''}" cannot merge with the one in ${group.component.file}: ${why}`;
  return [(isPrintedTwice ? errorAt : warningAt)(node.place, message, hint)];
}

/** Whether two steps may be meant never to be in one build. */
export function areAlternatives(a: StepNode, b: StepNode): boolean {
  const isOptional = ({ component, isExcluded }: StepNode) =>
    isExcluded || component.branches.length > 0 || component.runs === 'on-request';
  return isOptional(a) || isOptional(b);
}
