import { clusters } from '../../model/graph/walk.js';
import {
  dependenciesOf,
  everyStep,
  fieldsOf,
  isBarrier,
  keyOf,
  kindOf,
  type Step,
} from '../../model/pipeline/step.js';
import { textOf } from '../../model/yaml/value.js';

export interface Reference {
  key: string;
  /** The place in the list of the step that has the key, or of the group around it. */
  at: number;
}

/** For each step, the keys in the list that it, or a step inside it, depends on. */
export function referencesIn(steps: readonly Step[]): Reference[][] {
  const places = new Map(steps.flatMap((step, at) => everyStep([step]).map((one) => [keyOf(one), at])));
  return steps.map((step) =>
    everyStep([step])
      .flatMap((one) => dependenciesOf(one) ?? [])
      .flatMap(({ key }) => {
        const at = places.get(key);
        return at === undefined ? [] : [{ key, at }];
      }),
  );
}

/** Moves steps up to stand before those that name them. None passes a barrier, so the meaning stays. */
export function dependenciesFirst(steps: readonly Step[]): Step[] {
  const stretches: Step[][] = [[]];
  for (const step of steps) {
    if (isBarrier(kindOf(step))) stretches.push([step], []);
    else stretches.at(-1)?.push(step);
  }
  return stretches.flatMap((stretch) => {
    const [references, queued] = [referencesIn(stretch), queuedBehind(stretch)];
    const before = (at: number) => [...(references[at] ?? []).map((one) => one.at), ...(queued[at] ?? [])];
    return clusters(stretch.keys(), before)
      .flatMap((cluster) => cluster.sort((a, b) => a - b))
      .flatMap((at) => stretch.slice(at, at + 1));
  });
}

/** The jobs of a concurrency group start in the order in which they were made. */
function queuedBehind(steps: readonly Step[]): number[][] {
  const latest = new Map<string, number>();
  return steps.map((step, at) =>
    everyStep([step]).flatMap((one) => {
      const name = textOf(fieldsOf(one).concurrency_group);
      if (!name) return [];
      const previous = latest.get(name);
      latest.set(name, at);
      return previous ?? [];
    }),
  );
}
