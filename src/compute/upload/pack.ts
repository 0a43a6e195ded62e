import type { Step } from '../../model/pipeline/step.js';
import { countJobs } from './job-count.js';

/** Joins units of steps, in order, into lists of up to `room` jobs. A larger unit is a list of its own. */
export function pack(units: readonly Step[][], room: number): Step[][] {
  const lists: Step[][][] = [];
  let left = -1;
  for (const unit of units) {
    const jobs = countJobs(unit);
    if (jobs > left) {
      lists.push([]);
      left = room;
    }
    lists.at(-1)?.push(unit);
    left -= jobs;
  }
  return lists.map((list) => list.flat());
}
