import type { Step, StepKind } from '../../model/pipeline/step.js';

export interface OrderedStep {
  step: Step;
  kind: StepKind;
}

/** A vertex that is no step, such as "all that stands above this wait". It keeps the edges few. */
export interface Junction<S> {
  kind: 'junction';
  /** The barrier or group that it is for. */
  of?: S;
}

/** As a vertex, a group is its start. `endOf` gives its end. */
export type Vertex<S> = S | Junction<S>;

export interface Edge<S> {
  on: Vertex<S>;
  /** A `depends_on`, a barrier, being in a group, or a link between components. */
  by: 'key' | 'position' | 'group' | 'link';
  /** What the waiting step does if the other has failed. */
  onFailure: 'stop' | 'continue';
  /** Buildkite may or may not keep this order. */
  isDoubtful: boolean;
}

/** A graph while it is being built. */
export interface GraphBuilder<S> {
  add(
    from: Vertex<S>,
    on: Vertex<S>,
    by: Edge<S>['by'],
    onFailure?: Edge<S>['onFailure'],
    isDoubtful?: boolean,
  ): void;
  endOf(step: S): Vertex<S>;
}
