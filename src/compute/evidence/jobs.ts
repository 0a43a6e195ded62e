import { append, groupBy } from '../../model/graph/multimap.js';
import type { Build, Job } from './build.js';
import { recordedSets, recordOf } from './record-format.js';
import { RECORD_STEP } from './record.js';
import type { Run } from './runs.js';

/** A build's jobs, and what is wrong with those that belong to no component. */
export interface Jobs {
  byKey: Map<string | undefined, Job[]>;
  /** By key, label and command alike. */
  byName: Map<string | undefined, Job[]>;
  /** When the last ended, in a build that is at rest. A blocked one may not say so itself. */
  end: number | undefined;
  /** Those that have started, and belong to no step in a record. */
  unknown: Job[];
  /** For a build without our record: we seem to have generated it. Its steps may have been renamed since. */
  mayHoldAnyRun: boolean;
  /** A job of no known step has not passed. Any step may have uploaded it, and then has not passed itself. */
  hasUnknownUnpassed: boolean;
  /** A known step of no component has failed, such as the restore of artifacts. */
  hasFailedOther: boolean;
}

export function hasStarted({ state, isApproval }: Job): boolean {
  return !isApproval && state !== 'unstarted' && state !== 'left-out';
}

/** Undefined where one of them has not ended, or does not say when. */
export function endOf(jobs: readonly Job[]): number | undefined {
  const end = Math.max(
    ...jobs.map(({ state, finishedAt }) => (state === 'active' ? NaN : (finishedAt ?? NaN))),
  );
  return Number.isFinite(end) ? end : undefined;
}

// Each round of deciding asks for them again.
const indexes = new WeakMap<readonly Job[], Jobs>();

export function indexJobs(build: Build, all: readonly Job[]): Jobs {
  const jobs = indexes.get(all) ?? newIndex(build, all);
  indexes.set(all, jobs);
  return jobs;
}

function newIndex(build: Build, all: readonly Job[]): Jobs {
  // Another folder's generator may have added steps too.
  const records = recordedSets(build).flatMap((set) => recordOf(build, set) ?? []);
  const ofRuns = new Set<string | undefined>(
    records.flatMap(({ runs }) => runs.flatMap(({ keys = [] }) => keys)),
  );
  const others = new Set<string | undefined>(records.flatMap(({ otherKeys }) => otherKeys));
  const unknown = all.filter(({ key }) => !ofRuns.has(key) && !others.has(key));
  const started = unknown.filter(hasStarted);
  const byName = new Map<string | undefined, Job[]>();
  for (const job of all) for (const name of [job.key, job.label, job.command]) append(byName, name, job);
  return {
    byKey: groupBy(all, ({ key }) => key),
    byName,
    end: build.state === 'running' ? undefined : endOf(all.filter(hasStarted)),
    unknown: started,
    mayHoldAnyRun:
      unknown.some(({ key }) => key?.startsWith(RECORD_STEP)) ||
      // Most pushes do not wait for their record, and so get no step for it.
      (build.isPush && records.length === 0 && started[0]?.state === 'passed' && started.length > 1),
    hasUnknownUnpassed: unknown.some(({ state }) => state !== 'passed'),
    hasFailedOther: all.some(({ key, state }) => state === 'failed' && others.has(key)),
  };
}

/** Whether all of a run's jobs are there, and in these states. */
export function hasOnly(
  states: readonly Job['state'][],
  run: Pick<Run, 'keys' | 'jobs'>,
  { byKey }: Jobs,
): boolean {
  const own = run.keys?.map((key) => byKey.get(key) ?? []);
  if (!own || own.some((jobs) => jobs.length === 0) || own.flat().length < (run.jobs ?? 0)) return false;
  return own.flat().every(({ state }) => states.includes(state));
}
