import { childrenOf, fieldsOf, kindOf, type Step } from '../../model/pipeline/step.js';
import { isMap, listOf, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';

/** Buildkite's default quota for one upload. */
export const MAX_JOBS = 500;

/** Buildkite does not say whether waits, blocks and skipped jobs count, so they do. */
export function countJobs(steps: readonly Step[]): number {
  let count = 0;
  for (const step of steps) {
    const { matrix, parallelism } = fieldsOf(step);
    count +=
      kindOf(step) === 'group'
        ? countJobs(childrenOf(step))
        : Math.max(1, combinations(matrix)) * Math.max(1, Number(textOf(parallelism)) || 1);
  }
  return count;
}

function combinations(matrix: Value | undefined): number {
  if (!isMap(matrix)) return Array.isArray(matrix) ? matrix.length : 1;
  const dimensions = Object.entries(byDimension(matrix.setup)).map(
    ([name, values]) => [name, listOf(values).map(textOf)] as const,
  );
  const added = listOf(matrix.adjustments).filter((adjustment) => {
    const chosen = byDimension(isMap(adjustment) ? adjustment.with : null);
    return dimensions.some(([name, values]) => !values.includes(textOf(listOf(chosen[name])[0])));
  });
  return dimensions.reduce((product, [, values]) => product * values.length, 1) + added.length;
}

function byDimension(value: Value | undefined): ValueMap {
  return isMap(value) ? value : { '': value ?? null };
}
