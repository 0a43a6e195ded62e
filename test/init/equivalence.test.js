import fc from 'fast-check';
import { stringify } from 'yaml';
import { convertPipeline } from '../../src/compute/init/convert/convert.js';
import { PathSet } from '../../src/model/paths/path-set.js';
import { Schedule } from '../support/buildkite/schedule/schedule.js';
import { generateIn } from '../support/generate.js';
import { runs } from '../support/property-runs.js';
import { createRepo } from '../support/repo.js';
import { monorepoDiff, PIPELINE } from './support.js';

// Random pipelines run in the stand-in's scheduler twice: as the agent and the plugin would filter them, and converted.

const FOLDERS = ['a', 'b', 'c'];
const maybe = (arbitrary, freq = 2) => fc.option(arbitrary, { nil: undefined, freq });
const folder = fc.constantFrom(...FOLDERS);
const rarely = (arbitrary) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, { arbitrary, weight: 1 });
const command = fc.record({ folder: maybe(folder, 4), needs: rarely(fc.nat()), hasKey: fc.boolean() });
const barrier = fc.record({ barrier: fc.constantFrom('wait', 'wait', 'tolerant', 'block') });
const group = fc.record({
  folder: rarely(folder),
  label: fc.constantFrom('One', 'Two'),
  first: command,
  members: fc.array(fc.oneof(command, command, barrier), { maxLength: 3 }),
});
const plugin = fc.record({
  watch: fc.array(fc.record({ folder, needs: rarely(fc.nat()) }), { minLength: 1, maxLength: 3 }),
  waits: fc.boolean(),
  needs: rarely(fc.nat()),
});
const shapes = fc.array(fc.oneof(command, command, barrier, group, plugin), { minLength: 1, maxLength: 7 });

/** Every job is labelled `job-N`, and depends only on keys above it. */
function pipelineOf(shape) {
  const keys = [];
  let count = 0;
  const dependsOn = (needs) =>
    needs !== undefined && keys.length > 0 && { depends_on: keys[needs % keys.length] };
  const job = (needs) => ({ label: `job-${count++}`, command: 'true', ...dependsOn(needs) });
  const keyed = (step) => ({ ...step, key: keys[keys.push(`key-${count++}`) - 1] });
  const filter = (name) => name && { if_changed: `${name}/**` };
  const stepOf = (one) => {
    if (one.barrier === 'block') return { block: `job-${count++}` };
    if (one.barrier) return one.barrier === 'wait' ? 'wait' : { wait: null, continue_on_failure: true };
    if (one.members)
      return { group: one.label, ...filter(one.folder), steps: [one.first, ...one.members].map(stepOf) };
    if (!one.watch)
      return (one.hasKey ? keyed : (step) => step)({ ...job(one.needs), ...filter(one.folder) });
    const watch = one.watch.map((entry) => ({ path: `${entry.folder}/`, config: job(entry.needs) }));
    return keyed(monorepoDiff({ watch, wait: one.waits }, dependsOn(one.needs)));
  };
  return shape.map(stepOf);
}

/** Runs a build to its end. Gives its jobs in the order of the pipeline, and what each surely waited for. */
async function outcomeOf(steps, changed) {
  const isChanged = (path) => changed.includes(path[0]);
  const filtered = (step) =>
    typeof step === 'string'
      ? step
      : {
          ...step,
          ...(step.if_changed && { skip: !isChanged(step.if_changed) }),
          ...(step.steps && { steps: step.steps.map(filtered) }),
        };
  const schedule = new Schedule(steps.map(filtered));
  const upload = ({ plugins }, uploader) => {
    const { watch = [], wait } = Object.values(plugins?.[0] ?? {})[0] ?? {};
    const chosen = watch.filter(({ path }) => isChanged(path)).map(({ config }) => config);
    if (plugins) schedule.upload([...chosen, ...(wait ? ['wait'] : [])], { uploader });
  };
  expect(await schedule.run(upload, { unblock: true })).toMatchObject({ state: 'passed', errors: [] });

  const labelOf = ({ attributes }) => attributes.label ?? attributes.block;
  const jobs = schedule.steps.filter((step) => step.state === 'passed' && /^job-/.test(labelOf(step)));
  const before = (step) => {
    const found = new Set([step]);
    // A step cannot start before it has been uploaded.
    for (const one of found)
      for (const other of [...one.needs.map((need) => need.step), one.uploader]) if (other) found.add(other);
    return jobs.filter((other) => other !== step && found.has(other)).map(labelOf);
  };
  return {
    jobs: jobs.map((step) => `${step.group?.attributes.group ?? ''}/${labelOf(step)}`),
    order: jobs.flatMap((step) => before(step).map((other) => `${other} < ${labelOf(step)}`)),
  };
}

test('a converted pipeline runs the same steps in the same order, and skips none that ran', async () => {
  const repo = createRepo({ [PIPELINE]: 'steps: []' });
  const property = fc.asyncProperty(shapes, fc.subarray(FOLDERS), async (shape, some) => {
    const steps = pipelineOf(shape);
    const { files, notes } = convertPipeline(
      { file: PIPELINE, bytes: Buffer.from(stringify({ steps })) },
      PathSet.of([]),
    );
    repo.write({ '.buildkite': null });
    repo.write(Object.fromEntries(files.map(({ file, text }) => [file, text])));
    const outcomes = async (changed) => {
      const { pipeline } = await generateIn(repo, { changedFiles: changed.map((name) => `${name}/file`) });
      return Promise.all([outcomeOf(steps, changed), outcomeOf(pipeline.steps, changed)]);
    };

    const [full, converted] = await outcomes(FOLDERS);
    expect(converted.jobs).toEqual(full.jobs);
    expect(converted.order).toEqual(full.order);

    const [old, partial] = await outcomes(some);
    const isWider = notes.some(({ message }) => message.includes('its own is enough'));
    expect(partial.jobs).toEqual(isWider ? expect.arrayContaining(old.jobs) : old.jobs);
    expect(partial.order).toEqual(
      expect.arrayContaining(old.order.filter((pair) => full.order.includes(pair))),
    );
  });
  await fc.assert(property, runs(100));
});
