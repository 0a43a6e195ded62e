import {
  childrenOf,
  conditionOf,
  type Dependency,
  dependenciesOf,
  keyOf,
  kindOf,
  labelOf,
  type Step,
  type StepKind,
} from '../../model/pipeline/step.js';
import { below, type Place } from '../../model/problems/problem.js';
import type { Body, Component } from '../config/component.js';

/** A step, and where it came from. */
export interface StepNode {
  step: Step;
  kind: StepKind;
  component: Component;
  place: Place;
  /** Its number among the steps of its file, from 1. */
  number: number;
  /** With variables expanded. */
  key: string | undefined;
  /** Undefined without `depends_on`. */
  dependencies: Dependency[] | undefined;
  /** Buildkite may leave it out, for its own condition or its group's. */
  isConditional: boolean;
  /** One of `excluded_steps`. */
  isExcluded: boolean;
  /** Whether it is in the pipeline that we print. A group with steps is there if one of them is. */
  kept: boolean;
  /** For a group, the steps that its own file gives it. */
  members: StepNode[];
}

/** Steps as they stand in a pipeline, where a group may hold those of several files. */
export interface StepTree {
  top: StepNode[];
  members: Map<StepNode, StepNode[]>;
}

type Origin = Pick<StepNode, 'component' | 'place' | 'number' | 'isExcluded' | 'kept'>;

export function nodeOf(step: Step, origin: Origin, expandKey: (key: string) => string): StepNode {
  const { component, place, number, isExcluded, kept } = origin;
  const key = keyOf(step);
  const node: StepNode = {
    step,
    kind: kindOf(step),
    component,
    place,
    number,
    key: key && expandKey(key),
    dependencies: dependenciesOf(step),
    isConditional: conditionOf(step) !== undefined,
    isExcluded,
    kept,
    members: childrenOf(step).map((child, at) =>
      nodeOf(child, { ...origin, place: below(place, 'steps', at), number: number + 1 + at }, expandKey),
    ),
  };
  for (const member of node.members) member.isConditional ||= node.isConditional;
  return node;
}

export function nodesOf(component: Component, body: Body, kept: boolean, expandKey: (key: string) => string) {
  const isExcluded = body === component.skipped;
  let number = 1;
  return body.steps.map((step, index) => {
    const node = nodeOf(
      step,
      { component, place: below(body.stepsPlace, index), number, isExcluded, kept },
      expandKey,
    );
    number += 1 + node.members.length;
    return node;
  });
}

export function membersIn({ members }: StepTree, node: StepNode): StepNode[] {
  return members.get(node) ?? node.members;
}

/** Each group is followed by its steps. */
export function everyNode(tree: StepTree): StepNode[] {
  return tree.top.flatMap((node) => (node.kind === 'group' ? [node, ...membersIn(tree, node)] : node));
}

/** A step that can be waited for by key. Waits cannot: beside a block, Buildkite ignores them. */
export function isJob({ kind }: { kind: string }): boolean {
  return kind !== 'wait' && kind !== 'group' && kind !== 'junction';
}

export function isApproval({ kind }: StepNode): boolean {
  return kind === 'block' || kind === 'input';
}

export function nameOfStep({ key, step, kind }: StepNode): string {
  const name = key ?? labelOf(step);
  return name === undefined ? `a ${kind} step` : `"${name}"`;
}
