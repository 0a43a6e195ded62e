import { Schedule } from '../../support/buildkite/schedule/schedule.js';

/** Dependency order; among those that are ready, the smallest name first. */
export function inPipelineOrder(components) {
  const waiting = components.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const ordered = [];
  const isReady = ({ producers, dependsOn, affectedBy }) =>
    [...producers, ...dependsOn, ...affectedBy].every((other) => ordered.includes(other));
  while (waiting.length > 0) ordered.push(...waiting.splice(waiting.findIndex(isReady), 1));
  return ordered;
}

/** The label of a job or an approval. Waits and groups have none: only their effect matters. */
export const labelOf = ({ attributes: { label, block, input } }) => label ?? block ?? input;

/** What Buildkite's rules promise about a pipeline's steps, by their labels. */
export class Ordering {
  #byLabel;

  constructor(schedule) {
    this.schedule = schedule;
    const present = schedule.steps.filter((step) => labelOf(step) && step.state !== 'skipped');
    this.#byLabel = new Map(present.map((step) => [labelOf(step), step]));
  }

  get labels() {
    return [...this.#byLabel.keys()];
  }

  step(label) {
    return this.#byLabel.get(label);
  }

  /** Whether the step was uploaded, even if its own `branches` then kept it out. */
  lists(label) {
    return this.schedule.steps.some((step) => labelOf(step) === label);
  }

  /** The steps that finish before this one starts. */
  before(label, follows = () => true) {
    const start = this.#byLabel.get(label);
    const found = new Set([start]);
    for (const step of found) for (const need of step.needs) if (follows(need, step)) found.add(need.step);
    found.delete(start);
    return new Set(
      [...found].filter(({ state }) => state !== 'skipped').flatMap((step) => labelOf(step) ?? []),
    );
  }

  /** The steps whose failure keeps this one from running. */
  guards(label) {
    const isStrict = (need, { attributes }) => !need.allowFailure && !attributes.allow_dependency_failure;
    const earlier = [...this.before(label, isStrict)];
    return new Set(earlier.filter((other) => this.step(other).type === 'command'));
  }
}

/** The pipeline in which nothing is skipped: every file's steps in a row, and groups of one label joined. */
export class FullPipeline extends Ordering {
  constructor(components, branch) {
    const steps = [];
    for (const step of components.flatMap((component) => component.steps)) {
      const twin = step.group && steps.find(({ group }) => group === step.group);
      if (twin) twin.steps = [...twin.steps, ...step.steps];
      else steps.push({ ...step });
    }
    super(new Schedule(steps, { branch }));
  }

  /** Also a cycle that there would be if Buildkite, where its documentation is silent, kept the stronger order. */
  get hasErrors() {
    const { steps, errors } = this.schedule;
    const isBarrier = ({ type }) => type === 'wait' || type === 'block';
    const above = (step) => steps.slice(0, steps.indexOf(step)).filter(({ group }) => group === step.group);
    const next = (step) => [
      ...step.needs.map((need) => need.step),
      ...(isBarrier(step) ? above(step) : []),
      ...[step, step.group].flatMap((one) => (one && !one.dependsOn ? above(one).filter(isBarrier) : [])),
    ];
    const edges = new Map(steps.map((step) => [step, next(step)]));
    // Takes away what waits for nothing, until only cycles are left.
    for (let size; size !== edges.size;) {
      size = edges.size;
      for (const [step, needs] of edges) if (!needs.some((need) => edges.has(need))) edges.delete(step);
    }
    return edges.size > 0 || errors.length > 0;
  }
}
