import {
  keyOf,
  kindOf,
  letsFailureThrough,
  type Step,
  withDependencies,
  withFields,
} from '../../model/pipeline/step.js';
import { pack } from './pack.js';

/** The steps of a group from one of its waits to the next, those waits included. */
interface Stage {
  /** The last wait above it. */
  opener: Step | undefined;
  steps: Step[];
}

/** A wait reaches no further than its group, so each piece below one starts with a wait for the pieces above. */
export function piecesOf(group: Step, children: Step[], room: number, freshKey: () => string): Step[] {
  const stages = stagesOf(children);
  const pieces: Step[] = [];
  let above: string[] = [];
  for (const { opener, steps } of stages) {
    const awaited = above.map((key) => ({ key, allowFailure: false }));
    const lead = opener === undefined ? [] : [withDependencies(asMap(opener), awaited)];
    // A wait that lets a failure through does not pass it on to the next.
    if (opener === undefined || !letsFailureThrough(opener)) above = [];
    const chunks = chunksOf(steps, room - lead.length);
    for (const chunk of chunks) {
      const isLast = steps === stages.at(-1)?.steps && chunk === chunks.at(-1);
      const key = (isLast ? keyOf(group) : undefined) ?? freshKey();
      above.push(key);
      pieces.push(
        withFields(group, { key, id: undefined, identifier: undefined, steps: [...lead, ...chunk] }),
      );
    }
  }
  return pieces;
}

function stagesOf(children: readonly Step[]): Stage[] {
  const stages: Stage[] = [];
  for (const step of children) {
    const stage = stages.at(-1);
    const previous = stage?.steps.at(-1);
    const opens = previous && isWait(previous) && !isWait(step) && !stage?.steps.every(isWait);
    if (stage && !opens) stage.steps.push(step);
    else stages.push({ opener: previous, steps: [step] });
  }
  return stages;
}

/** A wait stays with a step, as a group needs one. */
function chunksOf(steps: readonly Step[], room: number): Step[][] {
  const units: Step[][] = [];
  for (const step of steps) {
    const unit = units.at(-1);
    if (unit && (isWait(step) || unit.every(isWait))) unit.push(step);
    else units.push([step]);
  }
  return pack(units, room);
}

function isWait(step: Step): boolean {
  return kindOf(step) === 'wait';
}

function asMap(wait: Step): Step {
  return typeof wait === 'string' ? { wait: null } : wait;
}
