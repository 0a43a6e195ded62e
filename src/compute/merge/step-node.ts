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

export function nodesOf(component: Component, body: Body, kept: boolean, expandKey: (key: string) => string) {
  let count = 0;
  const nodeOf = (step: Step, place: Place, inConditionalGroup: boolean): StepNode => {
    const key = keyOf(step);
    const isConditional = inConditionalGroup || conditionOf(step) !== undefined;
    return {
      step,
      kind: kindOf(step),
      component,
      place,
      number: ++count,
      key: key === undefined ? key : expandKey(key),
      dependencies: dependenciesOf(step),
      isConditional,
      isExcluded: body === component.skipped,
      kept,
      members: childrenOf(step).map((child, at) => nodeOf(child, below(place, 'steps', at), isConditional)),
    };
  };
  return body.steps.map((step, index) => nodeOf(step, below(body.stepsPlace, index), false));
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
