import fc from 'fast-check';
import { buildCatalog } from '../../src/compute/config/catalog.js';
import { readComponent } from '../../src/compute/config/read-component.js';
import { readRules } from '../../src/compute/config/rules.js';
import { readSettings } from '../../src/compute/config/settings.js';
import { merge } from '../../src/compute/merge/merge.js';
import { Schedule } from '../support/buildkite/schedule/schedule.js';
import { runs } from '../support/property-runs.js';
import { FullPipeline, inPipelineOrder, Ordering } from './oracle/full-pipeline.js';
import { approvals, dangling, order, sideBySide } from './oracle/order.js';
import { giveSteps } from './world/steps.js';

// The merge alone, with no history: any set of components may be skipped, and odd steps are far more common.

const maybe = (odds, value = fc.constant(true)) =>
  fc.oneof({ withCrossShrink: true }, { weight: odds - 1, arbitrary: fc.constant(undefined) }, value);
const list = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength, size: 'max' });
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const pick = fc.nat(59);

const traits = (type, { dependsOn, afterFailure }) => ({
  type,
  hasKey: maybe(2),
  dependsOn: maybe(dependsOn, list(record({ pick, allowFailure: maybe(5), isForward: maybe(8) }), 0, 2)),
  afterFailure: maybe(afterFailure),
  mainOnly: maybe(7),
});
const plainStep = fc.oneof(
  { weight: 4, arbitrary: record(traits(fc.constant('command'), { dependsOn: 3, afterFailure: 12 })) },
  { weight: 3, arbitrary: record(traits(fc.constant('wait'), { dependsOn: 8, afterFailure: 4 })) },
  {
    weight: 2,
    arbitrary: record(traits(fc.constantFrom('block', 'input'), { dependsOn: 4, afterFailure: 20 })),
  },
);
const group = record({
  ...traits(fc.constant('group'), { dependsOn: 4, afterFailure: 20 }),
  isShared: maybe(3),
  steps: list(plainStep, 1, 4),
});
const definition = record({
  initial: fc.constantFrom(...'abc'),
  runs: fc.boolean(),
  produces: maybe(2),
  links: list(record({ kind: fc.constantFrom('producers', 'dependsOn', 'affectedBy'), pick }), 0, 2),
  excluded: maybe(8, fc.constantFrom('own key', 'same key')),
  steps: list(fc.oneof({ weight: 5, arbitrary: plainStep }, group), 1, 4),
  worker: pick,
});

function componentsOf(definitions, orderName) {
  const made = [];
  for (const definition of definitions) {
    const name = `${definition.initial}${made.length}`;
    const product = definition.produces && { name: `${name}.tgz`, path: `${name}.tgz` };
    const component = { name, definition, product, producers: [], dependsOn: [], affectedBy: [] };
    for (const { kind, pick } of definition.links) {
      const choices = made.filter((other) => kind !== 'producers' || other.product);
      if (choices.length > 0) component[kind].push(choices[pick % choices.length]);
    }
    made.push(component);
  }
  const components = inPipelineOrder(made);
  giveSteps(components, orderName);
  return components;
}

function merged(components, orderName) {
  const rules = { ...readRules([], []), order: orderName };
  const names = (others) => others.map(({ name }) => name);
  const read = components.map(({ name, steps, product, producers, dependsOn, affectedBy, excludedSteps }) => {
    const monorepo = {
      ...{ produces: product?.name ?? [], expects: producers.map((one) => one.product.name) },
      ...{ depends_on: names(dependsOn), affected_by: names(affectedBy), excluded_steps: excludedSteps },
    };
    const document = { source: { file: name, text: '' }, root: { monorepo, steps }, sectionName: 'monorepo' };
    return readComponent(document, name, rules, []);
  });
  const catalog = buildCatalog(read, rules, {}, []);
  const decisions = components.map((one) => {
    const [component, { runs: run }] = [catalog.byName.get(one.name), one.definition];
    const copies = !run && one.product ? [{ buildId: 'base', name: one.product.name }] : [];
    const isNeeded = components.some((other) => other.definition.runs && other.producers.includes(one));
    return [component, { component, run, reason: { kind: 'changed' }, copies, isNeeded }];
  });
  const input = { settings: readSettings({}), catalog, outcome: { decisions: new Map(decisions) } };
  return merge({ ...input, hashes: new Map(), keyed: new Set(), env: {}, ownSteps: [] }, []).pipeline;
}

/** A worker that waited for a skipped producer waits for the restore, and nothing waits for other copies. */
function* restored({ merged: { schedule } }, components) {
  for (const { definition, worker, producers } of components) {
    if (!definition.runs || producers.every((one) => one.definition.runs)) continue;
    if (
      !schedule.mustFinishBefore(
        'monorepo-inject-artifacts',
        worker.key ?? keyOfLabel(schedule, worker.label),
      )
    )
      yield `${worker.label} does not wait for the restore`;
  }
  const carry = schedule.byKey.get('monorepo-carry-artifacts');
  if (schedule.steps.some(({ needs }) => needs.some(({ step }) => step === carry)))
    yield 'a step waits for the carry';
}

const keyOfLabel = (schedule, label) =>
  schedule.steps.find(({ attributes }) => attributes.label === label).name;

test.each(['file', 'graph'])(
  'under order: %s, whatever is skipped, the rest keeps its order',
  (orderName) => {
    const holds = fc.property(list(definition, 1, 5), (definitions) => {
      const components = componentsOf(definitions, orderName);
      const pipeline = merged(components, orderName);
      const isPlain = !JSON.stringify(components.map(({ steps }) => steps)).includes('"branches"');
      for (const branch of ['main', 'other']) {
        const schedule = new Schedule(pipeline, { branch });
        const build = {
          errors: schedule.errors,
          full: new FullPipeline(components, branch),
          merged: new Ordering(schedule),
        };
        const properties = [dangling, order, approvals, restored];
        // Where Buildkite's order is in doubt, we keep the stronger one.
        if (orderName === 'graph' && isPlain && !components.some(hasDoubtfulOrder))
          properties.push(sideBySide);
        const [complaint] = properties.flatMap((property) => [...property(build, components)]);
        if (complaint) throw new Error(`On ${branch}, ${complaint}\n${storyOf(components, pipeline)}`);
      }
    });
    fc.assert(holds, { ...runs(600), includeErrorInReport: true });
  },
  600_000,
);

function hasDoubtfulOrder({ steps, excludedSteps }) {
  const isAfterTolerantWait = (step, at, all) => 'wait' in step && all[at - 1]?.continue_on_failure;
  const levels = [steps, ...steps.map((step) => step.steps ?? [])];
  return excludedSteps.length > 0 || levels.some((level) => level.some(isAfterTolerantWait));
}

function storyOf(components, { steps }) {
  const brief = (step) => JSON.stringify(step, (name, value) => (name === 'command' ? undefined : value));
  const told = components.map(
    ({ name, definition, steps, excludedSteps, producers, dependsOn, affectedBy }) => {
      const after = [...producers, ...dependsOn, ...affectedBy].map((other) => other.name);
      const lines = [...steps.map(brief), ...excludedSteps.map((step) => `excluded: ${brief(step)}`)];
      return [`${name} ${definition.runs ? 'runs' : 'is skipped'}, after [${after}]`, ...lines].join('\n  ');
    },
  );
  return [...told, ['Printed:', ...steps.map(brief)].join('\n  ')].join('\n');
}
