import { type Dependency, isBarrier, type Step, type StepKind } from '../../model/pipeline/step.js';
import type { Place } from '../../model/problems/problem.js';
import type { Component } from '../config/component.js';

/** A step in the full pipeline: the one in which nothing is skipped. */
export interface StepNode {
  step: Step;
  /** A group is two nodes: the `gate` that its steps wait for, and the `group` that waits for them. */
  kind: StepKind | 'gate';
  component: Component;
  place: Place;
  /** With variables expanded. */
  key: string | undefined;
  /** Its number among the steps of its file, from 1. */
  number: number;
  /** Undefined without `depends_on`. */
  dependencies: Dependency[] | undefined;
  /** One of `excluded_steps`. */
  isExcluded: boolean;
  /** Whether it is in the pipeline that we print. */
  kept: boolean;
  /** Its place from the top of the full pipeline. */
  position: number;
  /** The group that it is in. */
  parent: StepNode | undefined;
  /** The nearest barrier above it, within its group if it has one. */
  barrier: StepNode | undefined;
  /** For a barrier, the steps between the barrier above and itself. For a group, its steps. */
  members: StepNode[];
  /** For a wait, the block beside it that makes Buildkite ignore it. */
  ignoredFor: StepNode | undefined;
  /** For a group. */
  gate: StepNode | undefined;
}

export function isBarrierNode({ kind }: StepNode): boolean {
  return kind !== 'gate' && isBarrier(kind);
}

export function isApproval({ kind }: StepNode): boolean {
  return kind === 'block' || kind === 'input';
}

/** A block that stays, and whose `depends_on` may free it from the steps above. */
export function isFreeBlock({ kind, kept, dependencies }: StepNode): boolean {
  return kind === 'block' && kept && dependencies !== undefined;
}
