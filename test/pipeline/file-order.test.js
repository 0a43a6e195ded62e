import { monofo } from '../support/cli.js';
import { components, decided, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { scheduledWith } from '../support/scheduled.js';

const scheduled = (sections, ...changed) => scheduledWith({}, sections, ...changed);
const tolerantWait = { wait: null, continue_on_failure: true };

async function check(sections, files) {
  const sources = Object.fromEntries(Object.keys(sections).map((name) => [`${name}/file`, '']));
  const repo = createRepo({ ...components(sections), ...sources, ...files });
  return (await monofo(['check'], { cwd: repo.dir })).stdout;
}

describe('where a step names one in a later file, below its own block', () => {
  const sections = {
    deploy: {
      steps: [step('push', { depends_on: 'test' }), { block: 'Go?', key: 'go', depends_on: 'push' }],
    },
    e2e: {},
    test: {},
  };

  test('that file goes first', async () => {
    const { pipeline } = await scheduled(sections, 'deploy', 'e2e', 'test');
    expect(pipeline.steps.map(({ key }) => key)).toEqual(['test', 'push', 'go', 'e2e']);
    expect(await check({ deploy: sections.deploy, test: {} })).toContain('no problems');
  });

  test('skipping it closes no cycle', async () => {
    const { waits } = await scheduled(sections, 'deploy');
    expect([waits('go', 'push'), waits('push', 'go')]).toEqual([true, false]);
  });

  test('it is an error if that file has to come second', async () => {
    await expect(scheduled({ ...sections, test: { depends_on: 'deploy' } }, 'test')).rejects.toThrow(
      /pipeline\.deploy\.yml:\d+:\d+: error: Steps wait for each other.*Remove one of these/s,
    );
  });
});

test('a file that names a later one without a deadlock stays where it is', async () => {
  const { pipeline } = await scheduled({ a: { steps: [step('a', { depends_on: 'b' })] }, b: {} }, 'a', 'b');
  expect(pipeline.steps).toEqual([step('a', { depends_on: 'b' }), step('b')]);
});

test.each([
  ['its own', { steps: [step('b')] }, ['wait', step('deploy')]],
  ['a skipped', { steps: [step('b'), 'wait'] }, [step('deploy')]],
])(
  'off main, a deploy waits for tests when skipping puts %s wait after a block for main',
  async (_, b, steps) => {
    const a = { steps: [step('test'), { block: 'Go?', if: 'build.branch == "main"' }] };
    const { waits } = await scheduledWith({ branch: 'topic' }, { a, b, c: { steps } }, 'a', 'c');
    expect(waits('deploy', 'test')).toBe(true);
  },
);

test.each([
  [tolerantWait, 'wait', ['a']],
  ['wait', tolerantWait, ['a', 'c']],
])('of %j and %j that skipping brings together, the second stays', async (first, second, ran) => {
  const sections = { a: { steps: [step('a'), first] }, b: {}, c: { steps: [second, step('c')] } };
  const { pipeline, ranWhenFailing } = await scheduled(sections, 'a', 'c');
  expect([pipeline.steps, await ranWhenFailing('a')]).toEqual([[step('a'), second, step('c')], ran]);
});

test('a report still runs after a failure when skipping puts its wait beside a block', async () => {
  const sections = {
    a: { steps: [step('a'), { block: 'Go?' }] },
    b: {},
    c: { steps: [tolerantWait, step('report')] },
  };
  expect(await (await scheduled(sections, 'a', 'c')).ranWhenFailing('a')).toEqual(['a', 'report']);
});

test('groups that share only a label stay apart where they differ', async () => {
  const group = (key, fields) => ({ group: 'Tests', ...fields, steps: [step(key)] });
  const groups = [group('a', { notify: [{ slack: '#a' }] }), group('b')];
  const { pipeline, warnings } = await scheduled(
    { a: { steps: [groups[0]] }, b: { steps: [groups[1]] } },
    'a',
    'b',
  );
  expect([pipeline.steps, warnings]).toEqual([groups, []]);
});

test("a skipped block does not stay for another component's steps in a merged group", async () => {
  const group = (key) => ({ group: 'Tests', steps: [step(key)] });
  const sections = { a: { steps: [{ block: 'Go?' }, group('a')] }, b: { steps: [group('b')] } };
  expect((await scheduled(sections, 'b')).pipeline.steps).toEqual([group('b')]);
});

test('no wait holds a step for the copy of artifacts that nobody needs', async () => {
  const sections = {
    a: { produces: 'out' },
    b: { steps: [step('build'), 'wait', step('test'), { block: 'Go?' }] },
  };
  const { waits, ranWhenFailing } = await scheduled(sections, 'b');
  expect(waits('test', 'monorepo-carry-artifacts')).toBe(false);
  expect(await ranWhenFailing('build')).toEqual(['build', 'monorepo-carry-artifacts']);
});

describe('what is about to be printed is refused for', () => {
  test('a key that is too long once it is expanded', async () => {
    const sections = { a: { env: { LONG: 'x'.repeat(100) }, steps: [step('a-$LONG')] }, b: {} };
    await expect(scheduled(sections, 'a')).rejects.toThrow(
      /pipeline\.a\.yml:\d+:\d+: error: .* longer than 100.*Shorten it/s,
    );
    await scheduled(sections, 'b');
  });

  test('a cycle in one file', async () => {
    const steps = [step('x', { depends_on: 'y' }), 'wait', step('y')];
    await expect(scheduled({ a: { steps } }, 'a')).rejects.toThrow('Steps wait for each other');
  });

  test('a dependency on an excluded step of a component that runs', async () => {
    const sections = {
      a: { excluded_steps: [step('retag')] },
      b: { steps: [step('b', { depends_on: 'retag' })] },
    };
    await expect(scheduled(sections, 'a', 'b')).rejects.toThrow(
      /pipeline\.b\.yml:\d+:\d+: error: This build has no step with the key "retag"/,
    );
    expect((await scheduled(sections, 'b')).waits('b', 'retag')).toBe(true);
  });

  test('a dependency whose variable skipping takes away', async () => {
    const sections = {
      a: { env: { OS: 'linux' } },
      b: { steps: [step('b-linux'), step('c', { depends_on: 'b-$OS' })] },
    };
    await expect(scheduled(sections, 'b')).rejects.toThrow(
      'A variable in it differs when a component is skipped',
    );
  });
});

describe('check', () => {
  test('accepts a key with a variable that only the agent knows', async () => {
    expect(await check({ a: { steps: [step('build-${ARCH?}')] } })).toContain('no problems');
  });

  test('sees no cycle between an excluded step and the steps that it replaces', async () => {
    const excluded_steps = ['a', 'retag'].map((key) => step(key, { depends_on: 'late' }));
    expect(await check({ a: { steps: [step('a'), 'wait', step('late')], excluded_steps } })).toContain(
      'no problems',
    );
  });

  test.each(['wait', { block: 'Go?' }])('warns where a %j holds an unrelated component', async (barrier) => {
    const sections = { a: { steps: [step('a'), barrier] }, b: { affected_by: 'a' }, c: {} };
    expect(await check(sections)).toMatch(
      /pipeline\.a\.yml:\d+:5: warning: This \w+ also holds .*It holds c\. Set "order: graph"/s,
    );
    expect(await check({ ...sections, c: { depends_on: 'b' } })).toContain('no problems');
    for (const order of ['graph', 'file'])
      expect(await check(sections, { '.buildkite/monofo.yml': { order } })).toContain('no problems');
  });

  test.each([
    ['make lint', 'no problems'],
    ['make lint lib.tgz', 'This step can start before lib has made lib.tgz'],
  ])('under order: graph, of a free step that runs "%s", says: %s', async (command, finding) => {
    const app = { expects: 'lib.tgz', steps: [step('lint', { command, depends_on: [] }), step('test')] };
    const files = { '.buildkite/monofo.yml': { order: 'graph' } };
    expect(await check({ lib: { produces: 'lib.tgz' }, app }, files)).toContain(finding);
  });
});

test.each(['file', 'graph'])(
  '2,000 components with a wait each need few dependencies under order: %s',
  async (order) => {
    const name = (index) => `c${String(index).padStart(4, '0')}`;
    const extraComponents = () =>
      Array.from({ length: 2000 }, (_, index) => ({
        monorepo: { name: name(index), matches: `${name(index)}/` },
        steps: [
          step(`${name(index)}-build`),
          'wait',
          step(
            `${name(index)}-test`,
            index > 0 && index % 5 === 0 && { depends_on: `${name(index - 1)}-test` },
          ),
        ],
      }));
    const changedFiles = Array.from({ length: 1000 }, (_, index) => `${name(2 * index)}/x`);
    const repo = createRepo({ '.buildkite/monofo.yml': { order } });
    const { pipeline } = await decided(repo, { changedFiles, extraComponents });
    expect(pipeline.steps.filter(({ key }) => key)).toHaveLength(2000);
    expect(pipeline.steps.flatMap(({ depends_on = [] }) => depends_on).length).toBeLessThanOrEqual(1000);
  },
);
