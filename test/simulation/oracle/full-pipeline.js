import { link } from '../../support/buildkite/schedule/dependencies.js';
import { Schedule } from '../../support/buildkite/schedule/schedule.js';
import { flatten } from '../../support/buildkite/schedule/steps.js';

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
    for (const step of found) for (const need of step.needs) if (follows(need)) found.add(need.step);
    found.delete(start);
    return new Set(
      [...found].filter(({ state }) => state !== 'skipped').flatMap((step) => labelOf(step) ?? []),
    );
  }

  /** The steps whose failure keeps this one from running. */
  guards(label) {
    const isStrict = (need) => !need.allowFailure;
    const earlier = [...this.before(label, isStrict)];
    return new Set(earlier.filter((other) => this.step(other).type === 'command'));
  }
}

/** The pipeline in which nothing is skipped. Each component says which `order` its project has. */
export class FullPipeline extends Ordering {
  /** Under `order: graph`, the component of each step. */
  #owners = new Map();

  constructor(components, branch) {
    const isGraph = components.some(({ order }) => order === 'graph');
    const steps = components.flatMap((component) => component.steps);
    super(new Schedule(isGraph ? steps : withGroupsJoined(steps), { branch }));
    if (isGraph) this.#linkAsGraph(components);
  }

  /** Each file is a pipeline of its own, below a wait for the components upstream. */
  #linkAsGraph(components) {
    const { steps, byKey } = this.schedule;
    const top = steps.filter(({ group }) => !group);
    const blank = (type, dependsOn) => ({ type, dependsOn, attributes: {}, state: 'passed' });
    const everything = new Map();
    for (const component of components) {
      const own = top.splice(0, component.steps.length);
      const start = blank('wait');
      // The step between them keeps Buildkite's rules from taking the wait for one of the file's.
      link([start, blank('command', []), ...own], byKey);
      const affecting = new Set(component.affectedBy);
      for (const one of affecting) for (const other of one.affectedBy) affecting.add(other);
      const upstream = [...component.producers, ...component.dependsOn, ...affecting];
      start.needs = upstream.flatMap((other) => everything.get(other)).map((step) => ({ step }));

      const present = flatten(own).filter(({ state }) => state !== 'skipped');
      for (const step of present.filter(labelOf)) {
        const isFreed = [step, step.group].some((one) => one?.dependsOn?.length === 0);
        if (isFreed || !(step.dependsOn ?? step.group?.dependsOn)) continue;
        step.needs.push({ step: start, allowFailure: step.attributes.allow_dependency_failure });
      }
      everything.set(component, [start, ...present.filter(labelOf)]);
      for (const step of [start, ...flatten(own)]) this.#owners.set(step, component);
    }
  }

  /** Also a cycle that there would be if Buildkite, where its documentation is silent, kept the stronger order. */
  get hasErrors() {
    const { steps, errors } = this.schedule;
    const isBarrier = ({ type }) => type === 'wait' || type === 'block';
    const isBeside = (a, b) => a.group === b.group && this.#owners.get(a) === this.#owners.get(b);
    const above = (step) =>
      steps.slice(0, Math.max(0, steps.indexOf(step))).filter((one) => isBeside(one, step));
    const next = (step) => [
      ...step.needs.map((need) => need.step),
      ...(isBarrier(step) ? above(step) : []),
      ...[step, step.group].flatMap((one) => (one && !one.dependsOn ? above(one).filter(isBarrier) : [])),
    ];
    const edges = new Map([...steps, ...this.#owners.keys()].map((step) => [step, next(step)]));
    // Takes away what waits for nothing, until only cycles are left.
    for (let size; size !== edges.size;) {
      size = edges.size;
      for (const [step, needs] of edges) if (!needs.some((need) => edges.has(need))) edges.delete(step);
    }
    return edges.size > 0 || errors.length > 0;
  }
}

function withGroupsJoined(written) {
  const steps = [];
  for (const step of written) {
    const twin = step.group && steps.find(({ group }) => group === step.group);
    if (twin) twin.steps = [...twin.steps, ...step.steps];
    else steps.push({ ...step });
  }
  return steps;
}
