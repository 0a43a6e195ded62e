import { conditionOf, isBarrier, letsFailureThrough } from '../../model/pipeline/step.js';
import type { GraphBuilder, Junction, OrderedStep, Vertex } from './graph.js';

/** Goes down the steps of a pipeline or a group, and tells what each waits for by where it stands. */
export class Barriers<S extends OrderedStep> {
  /** Every step so far. */
  private above: Vertex<S>[];
  /** The barriers that hold the next step. */
  private barrier: Vertex<S> | undefined;
  /** Set while only conditional steps have come since a wait, with the barriers above that wait. */
  private lastWait: { earlier: Vertex<S> | undefined } | undefined;
  private isAfterTolerantWait = false;

  constructor(
    private readonly order: GraphBuilder<S>,
    private readonly steps: readonly S[],
    private readonly hasDependencies: (step: S) => boolean,
    start: Vertex<S> | undefined,
  ) {
    this.above = start ? [start] : [];
    this.barrier = start;
  }

  /** What the next step waits for if it has no `depends_on`: a barrier for all above, any other for the barriers. */
  holding(step: S): Vertex<S> | undefined {
    if (!isBarrier(step.kind)) return this.barrier;
    const all: Junction<S> = { kind: 'junction', of: step };
    for (const other of this.above) this.order.add(all, other, 'position');
    this.above = [all];
    return all;
  }

  pass(step: S, index: number): void {
    const [isFree, isSure] = [this.hasDependencies(step), !conditionOf(step.step)];
    const isTolerantWait = step.kind === 'wait' && letsFailureThrough(step.step);
    // Of two waits in a row, the first may win.
    const mayLose = this.isAfterTolerantWait && step.kind === 'wait' && !isTolerantWait;
    const effect = step.kind === 'wait' ? this.effectOfBlocks(index) : 'none';
    this.isAfterTolerantWait = isTolerantWait && effect === 'none';
    if (effect === 'ignored') return;
    this.above.push(this.order.endOf(step));

    // If conditions leave out all that parts this block from a wait, that wait is ignored.
    if (step.kind === 'block' && isFree && this.lastWait && this.barrier)
      this.barrier = this.both(step, this.lastWait.earlier, this.barrier, true);
    if (step.kind === 'wait') this.lastWait = (!isSure && this.lastWait) || { earlier: this.barrier };
    else if (isSure) this.lastWait = undefined;

    if (!isBarrier(step.kind)) return;
    const isDoubtful = mayLose || effect === 'doubtful';
    if (isSure && !isFree && !isDoubtful) this.barrier = step;
    else this.barrier = this.both(step, this.barrier, step, isDoubtful, mayLose && isSure && !isFree);
  }

  /** A barrier that may not stand for all above it, together with those before it. */
  private both(of: S, earlier: Vertex<S> | undefined, later: Vertex<S>, isDoubtful: boolean, goesOn = false) {
    const junction: Junction<S> = { kind: 'junction', of };
    this.order.add(junction, later, 'position', 'stop', isDoubtful);
    if (earlier) this.order.add(junction, earlier, 'position', goesOn ? 'continue' : 'stop');
    return junction;
  }

  /** Buildkite ignores a wait beside a block. */
  private effectOfBlocks(index: number): 'none' | 'doubtful' | 'ignored' {
    const [previous, next] = [this.steps[index - 1], this.steps[index + 1]];
    if ([previous, next].some((one) => one?.kind === 'block' && !conditionOf(one.step))) return 'ignored';
    if (previous?.kind === 'block') return 'doubtful';
    // Conditions may bring a block beside it. That matters if the block holds less than the wait does.
    for (let at = index - 1, one = previous; one; one = this.steps[--at]) {
      if (one.kind === 'block' && (this.hasDependencies(one) || letsFailureThrough(one.step)))
        return 'doubtful';
      if (!conditionOf(one.step)) break;
    }
    return 'none';
  }
}
