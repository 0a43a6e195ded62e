import { Refusal } from '../refusal.js';
import { isLeftOut } from './conditions.js';
import { ancestors, link } from './dependencies.js';
import { flatten, readSteps } from './steps.js';

const SUCCESSES = ['passed', 'soft_failed', 'skipped'];
const FAILURES = ['failed', 'waiting_failed'];

/** A build's steps under Buildkite's dependency rules. It spawns nothing: `run` is told how to run a job. */
export class Schedule {
  /** In pipeline order. A step's `name` is its key, else its label, else its command. */
  steps = [];
  byKey = new Map();
  #tree = [];
  #env;

  /** `pipeline` is parsed and already expanded. `branch` and `env` are what `branches` and `if` see. */
  constructor(pipeline, { branch = 'main', env } = {}) {
    this.#env = { BUILDKITE_BRANCH: branch, BUILDKITE_PIPELINE_DEFAULT_BRANCH: 'main', ...env };
    this.upload(pipeline);
  }

  /** Adds steps directly after the step `uploader`, or else at the end. A refused upload changes nothing. */
  upload(pipeline, { uploader, replace } = {}) {
    const steps = readSteps(Array.isArray(pipeline) ? pipeline : pipeline.steps);
    const env = { ...this.#env, ...pipeline.env };
    const isKept = (step) => !replace || step.state !== 'pending' || step.children?.some(isKept);
    const byKey = new Map([...this.byKey].filter(([, step]) => isKept(step)));
    const added = flatten(steps);
    for (const step of added) {
      if (byKey.has(step.key)) throw new Refusal(`422: the key "${step.key}" has already been used`);
      if (step.key !== undefined) byKey.set(step.key, step);
      if (isLeftOut(step, env)) step.state = 'skipped';
      step.uploader = uploader;
    }
    // Settled now, so that a key from a later upload stays unknown.
    for (const step of added) step.unknownKeys = (step.dependsOn ?? []).filter(({ key }) => !byKey.has(key));

    this.#tree = this.#tree.filter(isKept);
    for (const step of this.#tree) step.children &&= step.children.filter(isKept);
    this.#insert(steps, uploader);
    this.#env = env;
    this.byKey = byKey;
    this.steps = flatten(this.#tree);
    link(this.#tree, byKey);
  }

  #insert(steps, uploader) {
    const group = steps.some((step) => step.children) ? undefined : uploader?.group;
    const scope = group?.children ?? this.#tree;
    const previous = group ? uploader : (uploader?.group ?? uploader);
    for (const step of steps) step.group = group;
    scope.splice(previous ? scope.indexOf(previous) + 1 : scope.length, 0, ...steps);
  }

  /** Whether the rules guarantee that the step named `first` has finished before `second` starts. */
  mustFinishBefore(first, second) {
    const [earlier, later] = [first, second].map((name) => {
      const found = this.byKey.get(name) ?? this.steps.find((step) => step.name === name);
      if (!found) throw new Error(`No step is named "${name}"`);
      return found;
    });
    const starters = (later.children ?? [later]).filter((step) => step.state !== 'skipped');
    return starters.length > 0 && starters.every((step) => ancestors(step).has(earlier));
  }

  /** Dependencies that do not exist, and cycles. Either fails the build. */
  get errors() {
    const unknown = this.steps.flatMap(({ name, unknownKeys }) =>
      unknownKeys.map(({ key }) => `"${name}" depends on "${key}", which does not exist`),
    );
    const cyclic = this.steps.filter((step) => step.state === 'pending' && ancestors(step).has(step));
    return [...unknown, ...cyclic.map(({ name }) => `"${name}" is in a dependency cycle`)];
  }

  /**
   * Runs one job at a time; by default always the last that is ready, to expose an order that is only luck.
   * `runJob(job, step)` gives an exit status (nothing means 0) and may upload. `unblock` is true, or names.
   */
  async run(runJob = () => 0, { unblock = [], pick = (ready) => ready.at(-1) } = {}) {
    const ran = [];
    const isHeld = ({ type, name }) =>
      ['block', 'input'].includes(type) && unblock !== true && !unblock.includes(name);
    for (;;) {
      const ready = this.#settle().filter((step) => !isHeld(step));
      if (ready.length === 0) break;
      const step = pick(ready);
      step.state = 'running';
      const states = [];
      for (const job of step.jobs.toReversed()) {
        ran.push(step.key ?? job.label ?? job.name ?? job.command ?? step.name);
        states.push(jobState(job, step.type === 'command' ? await runJob(job, step) : 0));
      }
      step.state = worst(states);
    }

    const held = this.#settle();
    const { errors } = this;
    const hasFailed = errors.length > 0 || this.steps.some((step) => step.state === 'failed');
    const state = hasFailed ? 'failed' : (held[0]?.attributes.blocked_state ?? 'passed');
    return { state, blocked: held.length > 0, ran, errors };
  }

  /** Finishes all that needs no agent or person, and returns the steps that can start. */
  #settle() {
    for (;;) {
      const due = this.steps.filter(isDue);
      for (const step of due) {
        const isStopped = step.needs.some((need) => FAILURES.includes(need.step.state) && !need.allowFailure);
        const childStates = step.children?.map((child) => child.state);
        if (isStopped) step.state = childStates?.includes('failed') ? 'failed' : 'waiting_failed';
        else if (childStates || step.type === 'wait') step.state = worst(childStates ?? []);
      }
      if (due.every((step) => step.state === 'pending')) return due;
    }
  }
}

function isDue({ state, needs, unknownKeys, group }) {
  if (state !== 'pending' || unknownKeys.length > 0 || group?.unknownKeys.length > 0) return false;
  return needs.every(({ step }) => SUCCESSES.includes(step.state) || FAILURES.includes(step.state));
}

const worst = (states) => ['failed', 'soft_failed'].find((state) => states.includes(state)) ?? 'passed';

export function jobState({ soft_fail }, exitStatus) {
  if (!exitStatus) return 'passed';
  const isSoft = Array.isArray(soft_fail)
    ? soft_fail.some(({ exit_status }) => exit_status === '*' || Number(exit_status) === exitStatus)
    : String(soft_fail) === 'true';
  return isSoft ? 'soft_failed' : 'failed';
}
