import fc from 'fast-check';
import { nextPartStep, storedPart } from '../../src/compute/upload/next-part-step.js';
import { ancestors } from '../support/buildkite/schedule/dependencies.js';
import { Schedule } from '../support/buildkite/schedule/schedule.js';

const rarely = (value, odds = 7) =>
  fc.oneof({ weight: odds, arbitrary: fc.constant({}) }, { weight: 1, arbitrary: value });
const merged = (...parts) => fc.tuple(...parts).map((all) => Object.assign({}, ...all));
const flag = (fields, odds) => rarely(fc.constant(fields), odds);

// Numbers, until `named` knows which keys there are.
const dependency = fc.record({ pick: fc.nat(999), isForward: fc.nat(5), allow_failure: fc.boolean() });
const dependsOn = (odds) => rarely(fc.record({ depends_on: fc.array(dependency, { maxLength: 2 }) }), odds);
const traits = [flag({ skip: true }, 12), flag({ allow_dependency_failure: true }, 12)];
const command = merged(
  fc.constant({ command: 'true' }),
  dependsOn(3),
  flag({ parallelism: 2 }),
  flag({ matrix: ['x', 'y'] }, 15),
  flag({ soft_fail: true }),
  ...traits,
);
const plainWait = merged(fc.constant({ wait: null }), flag({ continue_on_failure: true }, 2));
const barrier = merged(
  fc.oneof(plainWait, plainWait, fc.constant({ block: 'Go?' }), fc.constant({ input: 'What?' })),
  dependsOn(9),
  flag({ if: 'false' }, 12),
);
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const children = fc.array(weighted([25, command], [6, plainWait], [1, barrier]), {
  minLength: 1,
  maxLength: 12,
  size: 'max',
});
const group = merged(fc.record({ group: fc.constant('G'), steps: children }), dependsOn(3), ...traits);
const step = weighted([8, command], [3, barrier], [1, group]);

/** Gives the steps keys, and turns each dependency into one of them: mostly one from above. */
function named(drawn) {
  const keys = [];
  const withKey = (step, isInGroup) => {
    const steps = step.steps?.map((child) => withKey(child, true));
    const above = keys.length - (steps?.filter(({ key }) => key).length ?? 0);
    if (isInGroup && 'wait' in step) return { ...step, above };
    keys.push(`s${keys.length}`);
    return { ...step, ...(steps && { steps }), key: keys.at(-1), above };
  };
  const resolved = ({ above, depends_on, steps, ...step }) => ({
    ...step,
    ...(steps && { steps: steps.map(resolved) }),
    ...(depends_on && {
      depends_on: depends_on.flatMap(({ pick, isForward, allow_failure }) => {
        const key = keys[pick % (isForward === 1 ? keys.length : above)];
        return key ? [{ step: key, allow_failure }] : [];
      }),
    }),
  });
  return drawn.map((step) => withKey(step, false)).map(resolved);
}

export const pipelines = fc.record({
  steps: fc.array(step, { minLength: 4, maxLength: 18, size: 'max' }).map(named),
  maxJobs: fc.integer({ min: 6, max: 12 }),
  failing: fc.array(fc.nat(24), { maxLength: 3 }).map((numbers) => numbers.map((number) => `s${number}`)),
  unblock: fc.boolean(),
  turn: fc.constantFrom(0, -1),
});

/** A build whose first job uploads the first part, and whose last waits for it all. */
async function build(parts, { failing, unblock, turn }) {
  const schedule = new Schedule([
    { label: 'first', command: 'true' },
    { key: 'aside', command: 'true', depends_on: [] },
    'wait',
    { key: 'last', command: 'true' },
  ]);
  const left = [...parts];
  const uploads = [];
  const runJob = (_, step) => {
    if (step.key !== undefined) return Number(failing.includes(step.key));
    const steps = left.shift();
    const onward = left
      .slice(0, 1)
      .map(() => nextPartStep(storedPart(''), 'next', { setup: { attributes: {} }, scope: {} }));
    const before = new Set(schedule.steps);
    schedule.upload([...steps, ...onward], { uploader: step });
    const added = schedule.steps.filter((one) => !before.has(one) && !one.children);
    uploads.push(added.reduce((sum, { jobs }) => sum + (jobs.length || 1), 0));
    return 0;
  };
  const outcome = await schedule.run(runJob, { unblock: unblock || [], pick: (ready) => ready.at(turn) });
  const isReal = ({ key, type, state }) =>
    /^s\d|^[a-z]+$/.test(key ?? '') && state !== 'skipped' && !['group', 'wait'].includes(type);
  const steps = schedule.steps.filter(isReal).map((step) => {
    const after = [...ancestors(step)].filter(isReal).map(({ key }) => key);
    return [step.key, { state: step.state, after: after.sort() }];
  });
  const { state, blocked, errors } = outcome;
  return { uploads, result: { state, blocked, errors, steps: Object.fromEntries(steps) } };
}

export async function compareSchedules(steps, parts, maxJobs, circumstances) {
  const [whole, inParts] = [await build([steps], circumstances), await build(parts, circumstances)];
  expect(inParts.uploads).toHaveLength(parts.length);
  expect(Math.max(...inParts.uploads)).toBeLessThanOrEqual(maxJobs);
  if (!hasDoubtfulWait(steps)) return expect(inParts.result).toEqual(whole.result);
  for (const [key, { after }] of Object.entries(whole.result.steps)) {
    expect(inParts.result.steps[key].after).toEqual(expect.arrayContaining(after));
  }
}

/** A wait that Buildkite may or may not ignore. A later part names it, and so is sure to wait. */
function hasDoubtfulWait(steps) {
  const isLeftOut = (step) => step.skip || step.if;
  const neighbours = (at) => [
    steps.slice(0, at).findLast((step) => !isLeftOut(step)),
    steps.slice(at + 1).find((step) => !isLeftOut(step)),
  ];
  const isWeakBlock = (step) => step?.block && (step.depends_on || step.allow_dependency_failure);
  return steps.some((step, at) => {
    if (step.steps) return hasDoubtfulWait(step.steps);
    if (!('wait' in step)) return false;
    const [previous, next] = [steps[at - 1], steps[at + 1]];
    if (previous?.continue_on_failure || (previous?.block && isLeftOut(previous))) return true;
    return (
      [previous, next].some((one) => one && isLeftOut(one)) && [next, ...neighbours(at)].some(isWeakBlock)
    );
  });
}
