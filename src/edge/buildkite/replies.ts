import { kindsOf } from '../../compute/config/build-kind.js';
import { originOf, type Settings } from '../../compute/config/settings.js';
import type { Build, Job } from '../../compute/evidence/build.js';
import type { TimedJob } from '../../compute/report/weights.js';
import type { Env } from '../../model/pipeline/expand.js';
import { isMap, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';

// Builds and jobs as the REST API gives them.

const ENDED = ['passed', 'failed', 'canceled', 'not_run'];
const NEVER_STARTED = ['waiting_failed', 'blocked', 'blocked_failed', 'unblocked_failed'];
const UNDER_WAY =
  /^(pending|waiting|limit(ed|ing)|scheduled|reserved|assigned|accepted|running|canceling|timing_out)$/;

/** Undefined for one that is malformed, or that Buildkite passed over for a later commit's. */
export function readBuild(item: ValueMap, { repository }: Settings): Build | undefined {
  const { id, number, web_url: url, commit, branch, pull_request: pullRequest } = item;
  if (typeof id !== 'string' || typeof commit !== 'string' || typeof branch !== 'string') return undefined;
  if (item.state === 'skipped') return undefined;
  const isPullRequest = isMap(pullRequest) ? Object.keys(pullRequest).length > 0 : Boolean(pullRequest);
  const head = isMap(pullRequest) ? textOf(pullRequest.repository) || undefined : undefined;
  const state = stateOfBuild(item);
  const createdAt = timeOf(item.created_at) ?? 0;
  return {
    id,
    number: typeof number === 'number' ? number : 0,
    url: typeof url === 'string' ? url : undefined,
    commit,
    branch,
    state,
    isPush: kindsOf(textOf(item.source), { tag: Boolean(item.tag) }).includes('push'),
    isPullRequest,
    origin: isPullRequest ? originOf(branch, head, repository) : 'own',
    createdAt,
    finishedAt:
      state === 'running'
        ? Infinity
        : (timeOf(item.finished_at) ?? (state === 'blocked' ? Infinity : createdAt)),
    env: textsOf(item.env),
    metaData: textsOf(item.meta_data),
  };
}

function stateOfBuild({ state, blocked }: ValueMap): Build['state'] {
  if (blocked || state === 'blocked') return 'blocked';
  if (state === 'passed') return 'green';
  return ENDED.includes(textOf(state) ?? '') ? 'red' : 'running';
}

export function readJobs({ jobs }: ValueMap, build: Build): Job[] | undefined {
  if (!Array.isArray(jobs) || !jobs.every(isMap)) return undefined;
  return jobs
    .filter(({ type, retried }) => type !== 'waiter' && retried !== true)
    .map((job) => ({
      key: textOf(job.step_key) || undefined,
      label: textOf(job.name),
      command: textOf(job.command),
      state: stateOfJob(job, build),
      isApproval: job.type === 'manual',
      finishedAt: timeOf(job.finished_at),
    }));
}

function stateOfJob(job: ValueMap, build: Build): Job['state'] {
  const state = textOf(job.state) ?? '';
  if (job.soft_failed === true) return 'soft-failed';
  if (state === 'passed' || state === 'unblocked') return 'passed';
  if (state === 'broken' || state === 'skipped') return 'left-out';
  const isGivenUp =
    state === 'waiting' ? build.state !== 'running' : state === 'canceled' && job.started_at === null;
  // Only the latest attempt is listed, and an earlier one may have run.
  if (isGivenUp || NEVER_STARTED.includes(state))
    return Number(job.retries_count) > 0 ? 'failed' : 'unstarted';
  return UNDER_WAY.test(state) ? 'active' : 'failed';
}

export function readTimedJobs({ jobs }: ValueMap): TimedJob[] {
  return (Array.isArray(jobs) ? jobs.filter(isMap) : []).flatMap((job) => {
    const [start = NaN, end = NaN] = [timeOf(job.started_at), timeOf(job.finished_at)];
    return end >= start ? [{ key: textOf(job.step_key), label: textOf(job.name), start, end }] : [];
  });
}

function timeOf(value: Value | undefined): number | undefined {
  const time = Date.parse(textOf(value) ?? '');
  return Number.isNaN(time) ? undefined : time;
}

function textsOf(value: Value | undefined): Env {
  return Object.fromEntries(
    Object.entries(isMap(value) ? value : {}).map(([name, item]) => [name, textOf(item)]),
  );
}
