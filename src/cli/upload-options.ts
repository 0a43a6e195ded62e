import { countJobs, MAX_JOBS } from '../compute/upload/job-count.js';
import type { Pipeline } from '../model/pipeline/pipeline.js';
import { type Problem, warning } from '../model/problems/problem.js';
import { type Arguments, WrongCall } from './command.js';

// The part of uploading that plain `pipeline` loads too.

/** Throws WrongCall. */
export function checkUploadSwitches({ switches }: Arguments): void {
  if (!switches.has('upload')) {
    const stray = ['replace', 'dry-run', 'sign'].find((name) => switches.has(name));
    if (stray !== undefined) throw new WrongCall(`--${stray} needs --upload.`);
  } else if (switches.has('interpolate')) {
    throw new WrongCall(
      '--interpolate cannot go with --upload: the agent would expand variables a second time.',
    );
  }
}

/** Throws WrongCall. */
export function maxJobsOf({ values }: Arguments): number {
  const written = values.get('max-jobs');
  if (written === undefined) return MAX_JOBS;
  // One job of each part uploads the next.
  if (/^\d+$/.test(written) && Number(written) >= 2) return Number(written);
  throw new WrongCall(`--max-jobs must be a whole number from 2 up, not "${written}".`);
}

export function sizeWarnings({ steps }: Pipeline, maxJobs: number): Problem[] {
  const jobs = countJobs(steps);
  if (jobs <= maxJobs) return [];
  const hint =
    'Run "monofo-ts pipeline --upload", which uploads in parts. If your quota is higher, give it as --max-jobs.';
  return [warning(`The pipeline has ${jobs} jobs, and Buildkite takes ${maxJobs} in one upload`, hint)];
}
