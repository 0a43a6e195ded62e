import { randomUUID } from 'node:crypto';
import { wildcard } from './globs.js';
import { Refusal } from './refusal.js';
import { readSteps } from './schedule/steps.js';

// What Buildkite's servers do for a running job, whether a real agent asks or the quick one.

const MAX_ARTIFACTS_A_JOB = 5000;
const MAX_JOBS_AN_UPLOAD = 500;
const MAX_VALUE_BYTES = 100_000;
const MAX_ANNOTATION_BYTES = 1024 * 1024;
const OUTCOMES = { passed: 'passed', soft_failed: 'soft_failed', failed: 'hard_failed' };
/** The agent's checkout writes this one. */
const COMMIT_KEY = 'buildkite:git:commit';

export function findBuild(history, id) {
  const build = history.find(id);
  if (!build) throw new Refusal(`404 Not Found: no build ${id}`);
  return build;
}

/** Gives the new artifacts. One counts from when it has its `content`. */
export function addArtifacts({ build, job }, files, destination) {
  const earlier = build.artifacts.filter((artifact) => artifact.job === job).length;
  if (earlier + files.length > MAX_ARTIFACTS_A_JOB) {
    throw new Refusal(`422: a job may upload ${MAX_ARTIFACTS_A_JOB} artifacts`);
  }
  const added = files.map((file) => ({ id: randomUUID(), ...file, job, destination }));
  build.artifacts.push(...added);
  return added;
}

/** Oldest first. Without `duplicates` a wildcard gives the newest of each path, and an exact query must be clear. */
export function searchArtifacts(build, query, { step, duplicates }) {
  const pattern = wildcard(query);
  const found = build.artifacts.filter(
    ({ path, content, job }) =>
      content && pattern.test(path) && (!step || [job.step_key, job.name, job.id].includes(step)),
  );
  if (duplicates) return found;
  if (!query.includes('*') && new Set(found.map(({ job }) => job)).size > 1) {
    throw new Refusal(`400 Bad Request: multiple artifacts were found for ${query}`);
  }
  return [...new Map(found.map((artifact) => [artifact.path, artifact])).values()];
}

export function setMetaData(build, key, value) {
  if (!key?.trim() || !value?.trim()) throw new Refusal('422: the key and the value cannot be blank');
  if (key.startsWith('buildkite:') && key !== COMMIT_KEY) {
    throw new Refusal('422: the prefix "buildkite:" is reserved');
  }
  if (Buffer.byteLength(value) > MAX_VALUE_BYTES) throw new Refusal('422: the value is over 100 KB');
  build.meta_data[key] = value;
}

export const hasMetaData = (build, key) => Object.hasOwn(build.meta_data, key);

export function getMetaData(build, key) {
  if (!hasMetaData(build, key)) throw new Refusal(`404 Not Found: no key "${key}"`);
  return build.meta_data[key];
}

export function annotate(build, { body: text = '', context = 'default', style, append }) {
  const earlier = build.annotations.find((annotation) => annotation.context === context);
  const body = (append ? (earlier?.body ?? '') : '') + text;
  if (style && !['success', 'info', 'warning', 'error'].includes(style)) {
    throw new Refusal('422: unknown style');
  }
  if (context.length > 100) throw new Refusal('422: the context is over 100 characters');
  if (Buffer.byteLength(body) > MAX_ANNOTATION_BYTES) throw new Refusal('422: the body is over 1 MiB');
  if (earlier) Object.assign(earlier, { body: body || earlier.body, style: style ?? earlier.style });
  else build.annotations.push({ context, style, body });
}

/** Of the step with this key, or without one, of the job's own step. */
export function stepAttribute({ schedule, step }, key, attribute) {
  if (attribute !== 'outcome') throw new Refusal('422: the stand-in knows only the attribute "outcome"');
  const target = key === undefined ? step : schedule.byKey.get(key);
  if (!target) throw new Refusal(`404 Not Found: no step "${key}"`);
  // What a step that has not run answers is not documented; here it is nothing.
  return OUTCOMES[target.state] ?? '';
}

export function uploadPipeline({ build, schedule, step }, pipeline, { replace }) {
  const jobs = countJobs(readSteps(pipeline.steps));
  if (jobs > MAX_JOBS_AN_UPLOAD) {
    throw new Refusal(`422: ${jobs} jobs are over the limit of ${MAX_JOBS_AN_UPLOAD} an upload`);
  }
  schedule.upload(pipeline, { uploader: step, replace });
  Object.assign(build.uploadedEnv, pipeline.env);
  build.uploads.push(pipeline);
}

// Whether waits and blocks count is not documented, so they do.
function countJobs(steps) {
  return steps.reduce(
    (sum, step) => sum + (step.children ? countJobs(step.children) : step.jobs.length || 1),
    0,
  );
}
