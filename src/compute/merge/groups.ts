import type { Graph } from '../../model/graph/graph.js';
import { append } from '../../model/graph/multimap.js';
import { fieldsOf, KEY_FIELDS, labelOf } from '../../model/pipeline/step.js';
import { errorAt, type Problem, warningAt } from '../../model/problems/problem.js';
import { sameValue, type ValueMap } from '../../model/yaml/value.js';
import { isBarrierNode, type StepNode } from './step-node.js';

const SPELT_MANY_WAYS = [...KEY_FIELDS, 'group', 'label', 'name', 'depends_on', 'steps'];

/** Joins groups of different files that have one key, or else one label. */
export function mergeGroups(nodes: readonly StepNode[], graph: Graph, problems: Problem[]): StepNode[] {
  const top: StepNode[] = [];
  const groups = new Map<string, StepNode[]>();
  for (const node of nodes) {
    const identity = node.kind === 'group' ? identityOf(node) : undefined;
    const others =
      identity === undefined ? [] : (groups.get(identity) ?? []).filter((other) => !isTwin(other, node));
    const group = others.findLast((other) => disagreement(other, node) === undefined);
    const index = group ? top.lastIndexOf(group) : top.length;
    const move = group && directionOf(group, top.slice(index + 1), node, graph);
    if (group && move) {
      group.members = [...group.members, ...node.members];
      group.kept ||= node.kept;
      if (move === 'down') top.push(...top.splice(index, 1));
      continue;
    }
    const rival = group ?? others.find((other) => other.kept) ?? others[0];
    // Buildkite is content with two groups of one label, where only their order keeps them apart.
    if (rival && (!group || node.key !== undefined)) problems.push(...cannotMerge(rival, node));
    if (identity !== undefined) append(groups, identity, node);
    top.push(node);
  }
  return top;
}

function identityOf({ key, step }: StepNode): string | undefined {
  const label = labelOf(step);
  return key === undefined ? label && `label ${label}` : `key ${key}`;
}

/** Two groups of one file mean there what they would mean to the agent. */
function isTwin(group: StepNode, node: StepNode): boolean {
  return [group, ...group.members].some(({ component }) => component === node.component);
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
function directionOf(group: StepNode, between: StepNode[], later: StepNode, graph: Graph) {
  const first = between.findIndex(isBarrierNode);
  if (first < 0) return 'up';
  const follows = ({ component: { name } }: StepNode, earlier: readonly StepNode[]) => {
    const upstream = new Set([name, ...graph.ancestors(name)]);
    return earlier.some(({ component }) => upstream.has(component.name));
  };
  const isHeld = (node: StepNode) => node.dependencies === undefined;
  const heldInGroup = isHeld(later) && later.members.some(isHeld);
  if (heldInGroup && follows(later, group.members)) return undefined;
  if (!follows(later, between.slice(0, between.findLastIndex(isBarrierNode) + 1))) return 'up';

  const crossed = between.slice(first).filter(({ kind }) => kind !== 'wait');
  if (!crossed.some((node) => node.kind === 'block' || follows(node, group.members))) return 'down';
  return heldInGroup ? undefined : 'up';
}

function cannotMerge(group: StepNode, node: StepNode): Problem[] {
  const isEmittedTwice = group.kept && node.kept;
  if (!isEmittedTwice && areAlternatives(group, node)) return [];
  const field = disagreement(group, node);
  const [why, hint] =
    field === undefined
      ? [
          'a wait or block stands between them',
          'Give each its own key, or order their steps with depends_on.',
        ]
      : [`their "${field}" differs`, `Make them agree, or give each its own ${node.key ? 'key' : 'label'}.`];
  const name = node.key ?? labelOf(node.step) ?? '';
  const message = `The group "${name}" cannot merge with the one in ${group.component.file}: ${why}`;
  return [(isEmittedTwice ? errorAt : warningAt)(node.place, message, hint)];
}

/** Whether two steps may be meant never to be in one build. */
export function areAlternatives(a: StepNode, b: StepNode): boolean {
  const isOptional = ({ component, isExcluded }: StepNode) =>
    isExcluded || component.branches.length > 0 || component.runs === 'on-request';
  return isOptional(a) || isOptional(b);
}
