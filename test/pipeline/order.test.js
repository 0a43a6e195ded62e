import { Schedule } from '../support/buildkite/schedule/schedule.js';
import { components, decided, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const RESTORE = 'monorepo-inject-artifacts';

/** The pipeline when only these components changed, under Buildkite's rules of order. */
async function scheduled(sections, ...changed) {
  const repo = createRepo();
  repo.write(components(sections));
  const changedFiles = changed.map((name) => `${name}/file`);
  const { pipeline } = await decided(repo, { changedFiles, baseBuild: 'base' });
  const schedule = new Schedule(pipeline);
  expect(schedule.errors).toEqual([]);
  return { pipeline, schedule, waits: (later, earlier) => schedule.mustFinishBefore(earlier, later) };
}

test.each([
  ['a string', { key: 'b' }, 'b'],
  ['a list', { key: 'b' }, ['b']],
  ['{step}', { key: 'b' }, [{ step: 'b' }]],
  ['an id', { id: 'b' }, 'b'],
  ['an identifier', { identifier: 'b' }, 'b'],
])('c waits for a when b, between them and named by %s, is skipped', async (_, naming, depends_on) => {
  const sections = {
    a: {},
    b: { steps: [{ command: 'true', depends_on: 'a', ...naming }] },
    c: { steps: [step('c', { depends_on })] },
  };
  expect((await scheduled(sections, 'a', 'c')).waits('c', 'a')).toBe(true);
  expect((await (await scheduled(sections, 'c')).schedule.run()).ran).toEqual(['c']);
});

test('a skipped step’s wait is inherited, though the steps above it have no keys', async () => {
  const { waits } = await scheduled(
    {
      a: { steps: [{ command: 'first' }, 'wait'] },
      b: {},
      c: { steps: [step('c', { depends_on: 'b' })] },
    },
    'a',
    'c',
  );
  expect(waits('c', 'monofo-a-1')).toBe(true);
});

test('a skipped producer that ended in wait leaves its consumer after the restore', async () => {
  const { waits } = await scheduled(
    { a: { produces: 'out', steps: [step('a'), 'wait'] }, b: { expects: 'out' } },
    'b',
  );
  expect(waits('b', RESTORE)).toBe(true);
});

test('a step that named a skipped producer waits for the restore, and not for the other copies', async () => {
  const { waits } = await scheduled(
    {
      a: { produces: 'needed' },
      b: { expects: 'needed', steps: [step('b', { depends_on: 'a' })] },
      z: { produces: 'carried' },
    },
    'b',
  );
  expect([waits('b', RESTORE), waits('b', 'monorepo-carry-artifacts')]).toEqual([true, false]);
});

test.each(['wait', { block: 'Go on?' }, { type: 'waiter' }])(
  'a skipped %j leaves a wait only where it separates running steps',
  async (barrier) => {
    const sections = { a: {}, b: { steps: [step('b'), barrier] }, c: {} };
    const both = await scheduled(sections, 'a', 'c');
    expect(both.waits('c', 'a')).toBe(true);
    expect(await both.schedule.run()).toMatchObject({ ran: ['a', 'c'], blocked: false });
    expect((await scheduled(sections, 'a')).pipeline.steps).toEqual([step('a')]);
    expect((await scheduled(sections, 'c')).pipeline.steps).toEqual([step('c')]);
  },
);

test.each(['block', 'input'])('skipping never removes the %s that a deploy depends on', async (kind) => {
  const { schedule } = await scheduled(
    {
      approve: { steps: [{ [kind]: 'Release?', key: 'approve' }, step('sign', { depends_on: 'approve' })] },
      deploy: { steps: [step('deploy', { depends_on: 'sign' })] },
    },
    'deploy',
  );
  expect(await schedule.run()).toMatchObject({ ran: [], blocked: true });
  expect((await schedule.run(undefined, { unblock: true })).ran).toEqual(['deploy']);
});

test('a failure is tolerated only where every step on the way tolerated it', async () => {
  const after = (key, allow_failure) => ({ depends_on: [{ step: key, allow_failure }] });
  const { schedule } = await scheduled(
    {
      a: {},
      b: { steps: [step('b', after('a', false))] },
      c: { steps: [step('report', after('b', true)), step('deploy', after('b', false))] },
    },
    'a',
    'c',
  );
  expect((await schedule.run(({ key }) => (key === 'a' ? 1 : 0))).ran).toEqual(['a', 'report']);
});

describe('groups', () => {
  const group = (steps, fields) => [{ group: 'Tests', key: 'tests', ...fields, steps }];
  const sections = {
    a: {},
    b: { steps: group([step('b', { depends_on: 'a' })]) },
    c: { steps: group([step('c')]) },
    d: { steps: [step('d', { depends_on: 'tests' })] },
  };

  test('with one key become one', async () => {
    const { pipeline } = await scheduled(sections, 'a', 'b', 'c');
    expect(pipeline.steps[1].steps.map(({ key }) => key)).toEqual(['b', 'c']);
    expect(pipeline.steps).toHaveLength(2);
  });

  test('of which only some components run still order all that they ordered', async () => {
    const { waits } = await scheduled(sections, 'a', 'c', 'd');
    expect([waits('d', 'c'), waits('d', 'a'), waits('c', 'a')]).toEqual([true, true, false]);
  });

  test('of which nothing runs leave their order behind', async () => {
    expect((await scheduled(sections, 'a', 'd')).waits('d', 'a')).toBe(true);
  });

  test('that disagree are an error', async () => {
    const clash = { ...sections, c: { steps: group([step('c')], { depends_on: 'a' }) } };
    await expect(scheduled(clash, 'b', 'c')).rejects.toThrow(
      /pipeline\.c\.yml:4:5: error: The group "tests" cannot merge .* "depends_on" differs/,
    );
  });
});

test('excluded_steps stand in for the skipped steps, under their keys', async () => {
  const { pipeline, waits } = await scheduled(
    {
      a: { excluded_steps: [step('a', { command: 'retag' })] },
      b: { steps: [step('b', { depends_on: 'a' })] },
    },
    'b',
  );
  expect([pipeline.steps[0].command, waits('b', 'a')]).toEqual(['retag', true]);
});

test('a chain of 10,000 components keeps its ends in order', async () => {
  const name = (index) => `c${index}`;
  const extraComponents = () =>
    Array.from({ length: 10_000 }, (_, index) => ({
      monorepo: {
        name: name(index),
        matches: `${name(index)}/`,
        produces: `.phony/${index}`,
        expects: index > 0 ? `.phony/${index - 1}` : [],
      },
      steps: [step(name(index), index > 0 && { depends_on: name(index - 1) })],
    }));
  const { pipeline } = await decided(createRepo(), { changedFiles: ['c0/x', 'c9999/x'], extraComponents });
  expect(pipeline.steps).toEqual([step('c0'), step('c9999', { depends_on: ['c0'] })]);
});
