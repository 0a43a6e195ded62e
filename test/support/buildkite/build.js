import { randomUUID } from 'node:crypto';
import { buildVariables, jobVariables } from './variables.js';
import { jobState, Schedule } from './schedule/schedule.js';

const USUAL_COMMAND = 'monofo-ts pipeline | buildkite-agent pipeline upload';

/** A build of a repository's HEAD, from its creation to its result. */
export class Build {
  #buildkite;
  #repo;
  #options;
  #record;
  #variables;
  #schedule;

  constructor(buildkite, repo, options = {}) {
    const { history } = buildkite;
    const {
      branch = history.pipeline.defaultBranch,
      env,
      pullRequest,
      tag,
      source = 'webhook',
      rebuildOf,
      command = USUAL_COMMAND,
    } = options;
    const [commit, message] = repo.git('log', '-1', '--format=%H %B').split(/ (.*)/s);
    this.#buildkite = buildkite;
    this.#repo = repo;
    this.#options = options;
    this.#record = history.add({
      state: 'running',
      commit,
      branch,
      tag,
      source,
      rebuilt_from: rebuildOf && { id: rebuildOf.id, number: rebuildOf.number },
      env,
      message: options.message ?? message ?? '',
      pull_request: pullRequest === true ? {} : pullRequest,
    });
    this.#variables = { ...buildVariables(buildkite, this.#record), ...options.agentEnv, ...env };
    this.#schedule = new Schedule([{ label: ':pipeline:', ...(options.step ?? { command }) }], {
      env: this.#variables,
    });
    this.#record.schedule = this.#schedule;
  }

  /** Leaves the build running, with a first job whose part the caller plays. Returns that job's env. */
  startFirstJob() {
    const [step] = this.#schedule.steps;
    step.state = 'running';
    return this.#startJob(step.jobs[0], step).job.env;
  }

  async run() {
    const { unblock } = this.#options;
    const outcome = await this.#schedule.run((spec, step) => this.#runJob(spec, step), { unblock });
    const { state, blocked } = outcome;
    Object.assign(this.#record, { state, blocked, finished_at: new Date().toISOString() });
    return describe(this.#record, outcome, this.#schedule);
  }

  #startJob(spec, step) {
    const build = this.#record;
    const job = {
      id: randomUUID(),
      type: 'script',
      step_key: step.key,
      name: spec.label ?? spec.name ?? step.name,
      command: spec.command,
      state: 'running',
      started_at: new Date().toISOString(),
    };
    job.env = { ...this.#variables, ...build.uploadedEnv, ...spec.env, ...jobVariables(job, spec) };
    build.jobs.push(job);
    const running = { build, job, spec, step, schedule: this.#schedule };
    this.#buildkite.runningJobs.set(job.id, running);
    return running;
  }

  async #runJob(spec, step) {
    const running = this.#startJob(spec, step);
    const { job } = running;
    const { code, log } = await this.#buildkite.agent.runJob(running, this.#repo, this.#options);
    this.#buildkite.runningJobs.delete(job.id);
    Object.assign(job, {
      state: code === 0 ? 'passed' : 'failed',
      soft_failed: jobState(spec, code) === 'soft_failed',
      exit_status: code,
      finished_at: new Date().toISOString(),
      log,
    });
    return code;
  }
}

function describe(record, { ran, errors }, schedule) {
  const { id, number, commit, branch, state, blocked, annotations, uploads } = record;
  const jobs = record.jobs.map(({ step_key, name, command, exit_status, log, env }) => ({
    key: step_key,
    label: name,
    command,
    exitStatus: exit_status,
    log,
    env,
  }));
  return {
    ...{ id, number, commit, branch, state, blocked, errors, jobs, annotations, uploads },
    ran: ran.slice(1),
    log: jobs[0].log,
    artifacts: Object.fromEntries(record.artifacts.map(({ path, content }) => [path, content.toString()])),
    metaData: record.meta_data,
    job: (name) => jobs.find(({ key, label }) => key === name || label === name),
    schedule,
    mustFinishBefore: (first, second) => schedule.mustFinishBefore(first, second),
  };
}
