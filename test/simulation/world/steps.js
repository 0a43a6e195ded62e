import { ancestors } from '../../support/buildkite/schedule/dependencies.js';
import { FullPipeline } from '../oracle/full-pipeline.js';
import { picked } from './scenario.js';

/**
 * Gives each component `steps`, `excludedSteps`, `jobs` (the labels of its commands) and `worker` (the one that
 * reads and writes its artifacts). The whole is a pipeline that works when nothing is skipped.
 */
export function giveSteps(components, order = 'file') {
  for (const component of components) component.order = order;
  // What may close a cycle is left out if it does.
  for (const isDaring of [true, false]) {
    const wishes = writeSteps(components, isDaring);
    addDependencies(wishes, components, isDaring);
    if (orderWorkers(components)) return freeExcludedSteps(components);
  }
  throw new Error('The scenario has no sound pipeline');
}

function writeSteps(components, isDaring) {
  const wishes = [];
  let barriers = 0;
  for (const component of components) {
    const { name, definition } = component;
    const commands = [];
    const sharedGroups = new Set();
    const write = (wish, id, group) => {
      const { type, afterFailure } = wish;
      const step = type === 'command' ? { label: id } : { [type]: type === 'wait' ? null : id };
      if (wish.hasKey) step.key = id;
      if (wish.softFail) step.soft_fail = true;
      if (wish.mainOnly) step.branches = 'main';
      if (afterFailure) step[type === 'wait' ? 'continue_on_failure' : 'allow_dependency_failure'] = true;
      if (type === 'command') commands.push(Object.assign(step, { command: failIfAsked(id) }));
      if (!group && (type === 'wait' || type === 'block')) barriers++;
      if (type === 'group') {
        step.steps = wish.steps.map((child, index) => write(child, `${id}-${index}`, step));
        // Groups share a label only where no barrier parts them, so that it is plain how they merge.
        if (isDaring && wish.isShared && !sharedGroups.has(barriers)) {
          sharedGroups.add(barriers);
          return { group: `shared-${barriers}`, steps: step.steps };
        }
      }
      wishes.push({ wish, step, group });
      return step;
    };
    component.steps = definition.steps.map((wish, index) => write(wish, `${name}-${index}`));
    if (commands.length === 0) component.steps.push(write({ type: 'command' }, `${name}-job`));

    const worker = picked(commands, definition.worker);
    for (const step of [worker, ...component.steps.filter(({ steps }) => steps?.includes(worker))])
      delete step.branches;
    worker.command = [...work(component), worker.command].join('\n');
    if (component.product || definition.excluded === 'same key') worker.key = worker.label;
    component.worker = worker;
    component.jobs = commands.map(({ label }) => label);
    const label = `${name}-excluded`;
    const key = definition.excluded === 'same key' ? worker.key : label;
    component.excludedSteps = definition.excluded ? [{ label, key, command: 'true' }] : [];
  }
  return wishes;
}

function addDependencies(wishes, components, isDaring) {
  // An excluded step stands elsewhere than the one whose key it takes, so naming it from above may close a cycle.
  const replaced = components.flatMap(({ excludedSteps }) => excludedSteps.map(({ key }) => key));
  wishes.forEach(({ wish, step }, index) => {
    if (!wish.dependsOn) return;
    step.depends_on = wish.dependsOn.flatMap(({ pick, allowFailure, isForward }) => {
      const others =
        isForward && isDaring
          ? wishes.slice(index + 1).filter((other) => !replaced.includes(other.step.key))
          : wishes.slice(0, index);
      const keys = others.flatMap((other) => (other.group === step ? [] : (other.step.key ?? [])));
      if (keys.length === 0) return [];
      return allowFailure ? { step: picked(keys, pick), allow_failure: true } : picked(keys, pick);
    });
  });
}

/** A worker names its producers, unless it waits for them anyway. Returns whether the pipeline is sound. */
function orderWorkers(components) {
  const pipelines = () => ['main', 'other'].map((branch) => new FullPipeline(components, branch));
  for (let full = pipelines(); !full.some(({ hasErrors }) => hasErrors); full = pipelines()) {
    const loose = components.find(({ worker, producers }) =>
      producers.some((producer) => !full.every((one) => one.before(worker.label).has(producer.worker.label))),
    );
    if (!loose) return true;
    const { worker, producers } = loose;
    worker.depends_on = [...(worker.depends_on ?? []), ...producers.map((producer) => producer.worker.key)];
  }
  return false;
}

/** One that takes the key of a step which those above wait for must not wait for them: `check` refuses that. */
function freeExcludedSteps(components) {
  for (const branch of ['main', 'other']) {
    const full = new FullPipeline(components, branch);
    for (const { worker, excludedSteps } of components) {
      const twin = excludedSteps.find(({ key }) => key === worker.key);
      const own = full.step(worker.label);
      const above = twin ? full.schedule.steps.slice(0, full.schedule.steps.indexOf(own)) : [];
      if (above.some((step) => step !== own.group && ancestors(step).has(own))) twin.depends_on = [];
    }
  }
}

// What a job does in a real shell. An artifact holds the number of the build that made it.

const failIfAsked = (label) => `case " $$FAILING " in *" ${label} "*) exit 1 ;; esac`;

function work({ producers, product }) {
  const reads = producers.flatMap((producer) => producer.product.path ?? []);
  return [
    ...reads.map(
      (path) => `buildkite-agent artifact download '${path}*' . && echo "read ${path} $$(cat ${path})" || :`,
    ),
    ...[product?.path ?? []]
      .flat()
      .flatMap((path) => [
        `mkdir -p "$$(dirname ${path})" && printf %s "$$BUILDKITE_BUILD_NUMBER" > ${path}`,
        `buildkite-agent artifact upload ${path}`,
      ]),
  ];
}
