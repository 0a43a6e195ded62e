import { append } from '../../model/graph/multimap.js';
import {
  conditionOf,
  type Dependency,
  fieldsOf,
  isBarrier,
  isTrue,
  letsFailureThrough,
  type Step,
  type StepKind,
} from '../../model/pipeline/step.js';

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
  isDoubtful?: boolean;
}

/** How to read the steps. */
export interface Reading<S> {
  membersOf(group: S): readonly S[];
  dependenciesOf(step: S): readonly Dependency[] | undefined;
  /** The steps that a key means to the step that names it. */
  ownersOf(key: string, from: S): readonly S[];
}

/** Who waits for whom, and whether a failure stops it. This is the only place that knows Buildkite's rules. */
export class Order<S extends OrderedStep> {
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

  add(from: Vertex<S>, on: Vertex<S>, by: Edge<S>['by'], onFailure: Edge<S>['onFailure'] = 'stop'): void {
    append(this.edges, from, { on, by, onFailure });
  }

  /** Adds the steps of a pipeline. `start` holds them as a `wait` above the first would. */
  addSteps(steps: readonly S[], start?: Vertex<S>): this {
    this.addLevel(steps, start, undefined);
    return this;
  }

  private addLevel(steps: readonly S[], start: Vertex<S> | undefined, group: S | undefined): void {
    const { reading } = this;
    let above: Vertex<S>[] = start ? [start] : [];
    let barrier = start;
    // Set while only conditional steps have come since a wait, with the barrier above that wait.
    let lastWait: { earlier: Vertex<S> | undefined } | undefined;
    for (const [index, one] of steps.entries()) {
      const dependencies = reading.dependenciesOf(one);
      const onFailure = failureRuleOf(one);
      for (const { key, allowFailure } of dependencies ?? []) {
        for (const owner of reading.ownersOf(key, one))
          this.add(one, this.endOf(owner), 'key', allowFailure ? 'continue' : onFailure);
      }
      if (!dependencies && isBarrier(one.kind)) {
        const all: Junction<S> = { kind: 'junction', of: one };
        for (const other of above) this.add(all, other, 'position');
        this.add(one, all, 'position', onFailure);
        above = [all];
      } else if (!dependencies && barrier) {
        this.add(one, barrier, 'position', onFailure);
      }
      // A step's own `depends_on` frees it from the barriers above its group, but not from the group's keys.
      if (group && (!dependencies || reading.dependenciesOf(group)?.length))
        this.add(one, group, 'group', one.kind === 'wait' ? 'stop' : onFailure);
      if (group) this.add(this.endOf(group), one, 'group');
      if (one.kind === 'group') this.addLevel(reading.membersOf(one), undefined, one);

      const effect = one.kind === 'wait' ? this.effectOfWait(steps, index) : 'sure';
      if (effect === 'ignored') continue;
      above.push(this.endOf(one));
      // If conditions leave out all that parts this block from a wait, that wait is ignored.
      if (one.kind === 'block' && dependencies && lastWait && barrier)
        barrier = this.both(lastWait.earlier, barrier, one, true);
      const isSure = !conditionOf(one.step);
      if (one.kind === 'wait') lastWait = (!isSure && lastWait) || { earlier: barrier };
      else if (isSure) lastWait = undefined;
      if (!isBarrier(one.kind)) continue;
      const standsForAllAbove = effect === 'sure' && !dependencies && isSure;
      const isAfterTolerantWait = effect === 'doubtful' && isTolerantWait(steps[index - 1]);
      barrier = standsForAllAbove
        ? one
        : this.both(barrier, one, one, effect === 'doubtful', isAfterTolerantWait ? 'continue' : 'stop');
    }
  }

  /** A barrier that may let steps through early, together with the one above it. */
  private both(
    earlier: Vertex<S> | undefined,
    later: Vertex<S>,
    of: S,
    isDoubtful: boolean,
    onEarlierFailure: Edge<S>['onFailure'] = 'stop',
  ): Junction<S> {
    const junction: Junction<S> = { kind: 'junction', of };
    append(this.edges, junction, { on: later, by: 'position', onFailure: 'stop', isDoubtful });
    if (earlier) this.add(junction, earlier, 'position', onEarlierFailure);
    return junction;
  }

  /** Buildkite ignores a wait beside a block, and of two waits in a row the first may win. */
  private effectOfWait(steps: readonly S[], index: number): 'sure' | 'doubtful' | 'ignored' {
    const [previous, wait, next] = [steps[index - 1], steps[index], steps[index + 1]];
    if ([previous, next].some((one) => one?.kind === 'block' && !conditionOf(one.step))) return 'ignored';
    if (previous?.kind === 'block') return 'doubtful';
    if (isTolerantWait(previous) && !isTolerantWait(wait)) return 'doubtful';
    // Conditions may bring a block beside it. That matters if the block holds less than the wait does.
    for (let at = index - 1, one = previous; one; one = steps[--at]) {
      const isWeak = this.reading.dependenciesOf(one) ?? letsFailureThrough(one.step);
      if (one.kind === 'block' && isWeak) return 'doubtful';
      if (!conditionOf(one.step)) break;
    }
    return 'sure';
  }
}

/** What a step does after a failure of anything that it waits for. */
export function failureRuleOf({ step, kind }: OrderedStep): Edge<never>['onFailure'] {
  const goesOn = kind === 'wait' ? letsFailureThrough(step) : isTrue(fieldsOf(step).allow_dependency_failure);
  return goesOn ? 'continue' : 'stop';
}

function isTolerantWait(one: OrderedStep | undefined): boolean {
  return one?.kind === 'wait' && letsFailureThrough(one.step);
}
