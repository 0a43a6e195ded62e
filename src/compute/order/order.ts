import { append } from '../../model/graph/multimap.js';
import { type Dependency, fieldsOf, isTrue, letsFailureThrough } from '../../model/pipeline/step.js';
import { Barriers } from './barriers.js';
import type { Edge, GraphBuilder, Junction, OrderedStep, Vertex } from './graph.js';

/** How to read the steps. */
export interface Reading<S> {
  membersOf(group: S): readonly S[];
  dependenciesOf(step: S): readonly Dependency[] | undefined;
  /** The steps that a key means to the step that names it. */
  ownersOf(key: string, from: S): readonly S[];
}

/** Who waits for whom, and whether a failure stops it. Only this folder knows Buildkite's rules for that. */
export class Order<S extends OrderedStep> implements GraphBuilder<S> {
  private readonly edges = new Map<Vertex<S>, Edge<S>[]>();
  private readonly ends = new Map<S, Junction<S>>();

  constructor(private readonly reading: Reading<S>) {}

  edgesOf(vertex: Vertex<S>): readonly Edge<S>[] {
    return this.edges.get(vertex) ?? [];
  }

  /** What must finish directly before a vertex does. */
  readonly before = (vertex: Vertex<S>): Vertex<S>[] => this.edgesOf(vertex).map(({ on }) => on);

  /** What to wait for in order to wait for a step. */
  endOf(step: S): Vertex<S> {
    if (step.kind !== 'group') return step;
    const end = this.ends.get(step) ?? { kind: 'junction', of: step };
    this.ends.set(step, end);
    return end;
  }

  add(
    from: Vertex<S>,
    on: Vertex<S>,
    by: Edge<S>['by'],
    onFailure: Edge<S>['onFailure'] = 'stop',
    isDoubtful = false,
  ): void {
    append(this.edges, from, { on, by, onFailure, isDoubtful });
  }

  /** Adds the steps of a pipeline. `start` holds them as a `wait` above the first would. */
  addSteps(steps: readonly S[], start?: Vertex<S>): this {
    this.addLevel(steps, start, undefined);
    return this;
  }

  private addLevel(steps: readonly S[], start: Vertex<S> | undefined, group: S | undefined): void {
    const { reading } = this;
    const barriers = new Barriers(this, steps, (one) => reading.dependenciesOf(one) !== undefined, start);
    for (const [index, one] of steps.entries()) {
      const dependencies = reading.dependenciesOf(one);
      const onFailure = failureRuleOf(one);
      for (const { key, allowFailure } of dependencies ?? []) {
        for (const owner of reading.ownersOf(key, one))
          this.add(one, this.endOf(owner), 'key', allowFailure ? 'continue' : onFailure);
      }
      const above = dependencies ? undefined : barriers.holding(one);
      if (above) this.add(one, above, 'position', onFailure);
      barriers.pass(one, index);

      if (one.kind === 'group') this.addLevel(reading.membersOf(one), undefined, one);
      if (!group) continue;
      this.add(this.endOf(group), one, 'group');
      // A step's own `depends_on` frees it from the barriers above its group, but not from the group's keys.
      if (!dependencies || reading.dependenciesOf(group)?.length)
        this.add(one, group, 'group', one.kind === 'wait' ? 'stop' : onFailure);
    }
  }
}

/** What a step does after a failure of anything that it waits for. */
export function failureRuleOf({ step, kind }: OrderedStep): Edge<never>['onFailure'] {
  const goesOn = kind === 'wait' ? letsFailureThrough(step) : isTrue(fieldsOf(step).allow_dependency_failure);
  return goesOn ? 'continue' : 'stop';
}
