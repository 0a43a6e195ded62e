import fc from 'fast-check';
import { countJobs } from '../../src/compute/upload/job-count.js';
import { cutIntoParts } from '../../src/compute/upload/parts.js';
import { MonofoError } from '../../src/model/problems/diagnostic.js';
import { Schedule } from '../support/buildkite/schedule/schedule.js';
import { compareSchedules, pipelines } from './schedules.js';

const job = (key, fields) => ({ key, command: 'true', ...fields });
const jobs = (...keys) => keys.map((key) => job(key));
const cut = (steps, maxJobs, problems = []) =>
  cutIntoParts({ steps }, maxJobs, problems).map(({ steps }) => steps);
const names = (parts) => parts.map((steps) => steps.map((step) => step.key ?? step).join(' '));

test.each([
  [{}, 1],
  [{ parallelism: 7 }, 7],
  [{ parallelism: '7' }, 7],
  [{ parallelism: '$N' }, 1],
  [{ matrix: ['a', 'b'] }, 2],
  [{ matrix: ['a', 'b'], parallelism: 3 }, 6],
  [{ matrix: { setup: { os: ['a', 'b'], node: [20, 22, 24] } } }, 6],
  [{ matrix: { setup: ['a'], adjustments: [{ with: 'b' }, { with: 'a', soft_fail: true }] } }, 2],
  [{ matrix: { setup: { os: ['a'], v: [1, 2] }, adjustments: [{ with: { os: 'b', v: 1 } }] } }, 3],
  [
    { matrix: { setup: { os: ['a'], v: [1, 2] }, adjustments: [{ with: { os: 'a', v: '1' }, skip: true }] } },
    2,
  ],
])('a step with %j counts as %i', (fields, count) => {
  expect(countJobs([job('a', fields)])).toBe(count);
  expect(countJobs([{ group: 'G', steps: [{ command: job('a', fields) }, 'wait'] }])).toBe(count + 1);
});

test('a pipeline at the limit is one part', () => {
  expect(names(cut(jobs('a', 'b', 'c'), 3))).toEqual(['a b c']);
});

test('each part has the env, and the first alone the notifications', () => {
  const [env, notify] = [{ A: '1' }, [{ email: 'ci@example.com' }]];
  expect(cutIntoParts({ env, notify, steps: jobs('a', 'b', 'c', 'd') }, 3, [])).toEqual([
    { env, notify, steps: jobs('a', 'b') },
    { env, steps: jobs('c', 'd') },
  ]);
});

test('a step stays with a key further down', () => {
  const steps = [job('a'), job('b', { depends_on: 'c' }), ...jobs('c', 'd')];
  expect(names(cut(steps, 3))).toEqual(['a', 'b c', 'd']);
});

test('a key that is too far down moves up, behind those of its concurrency group', () => {
  const queued = { concurrency: 1, concurrency_group: 'q' };
  const steps = [job('a', { depends_on: 'e' }), job('b'), job('c', queued), job('d'), job('e', queued)];
  expect(names(cut(steps, 3))).toEqual(['c e', 'a b', 'd']);
});

test('a wait stays beside its block', () => {
  expect(names(cut([job('a'), { block: 'Go?', key: 'go' }, 'wait', job('b')], 3))).toEqual([
    'a',
    'go wait',
    'b',
  ]);
});

test('a step names its barrier where that is in an earlier part', () => {
  const held = { depends_on: ['monorepo-barrier-1'] };
  const free = job('free', { depends_on: [] });
  const groups = [
    { group: 'Whole', steps: jobs('c') },
    { group: 'Mixed', steps: [free, job('d')] },
  ];
  expect(cut([job('a'), 'block', job('deploy'), ...groups, 'wait', job('e')], 3)).toEqual([
    [job('a'), { type: 'block', key: 'monorepo-barrier-1' }],
    [job('deploy', held), { ...groups[0], ...held }],
    [{ group: 'Mixed', steps: [free, job('d', held)] }],
    ['wait', job('e')],
  ]);
});

test('so does a wait that would let a failure past a block, once the steps between them are left out', () => {
  const steps = [
    job('a'),
    'block',
    job('b', { if: 'false' }),
    { wait: null, key: 'w', continue_on_failure: true },
    job('c'),
  ];
  expect(names(cut(steps, 4))).toEqual(['a', 'block b w', 'c']);
});

test('a large group becomes several, which keep its waits and its dependants', () => {
  const group = { group: 'G', if: 'true' };
  const problems = [];
  const steps = [
    { ...group, id: 'g', steps: [...jobs('a', 'b', 'c', 'd'), 'wait', job('e')] },
    job('g-part-1', { depends_on: { step: 'g', allow_failure: true } }),
  ];
  const pieces = ['g-part-2', 'g-part-3'];
  expect(cut(steps, 4, problems).flat()).toEqual([
    { ...group, key: pieces[0], steps: jobs('a', 'b', 'c') },
    { ...group, key: pieces[1], steps: [job('d'), 'wait'] },
    { ...group, key: 'g', steps: [{ wait: null, depends_on: pieces }, job('e')] },
    job('g-part-1', { depends_on: [...pieces, 'g'].map((step) => ({ step, allow_failure: true })) }),
  ]);
  expect(problems).toMatchObject([
    { message: 'The group "G" has 6 jobs, so it is uploaded as several groups' },
  ]);
});

test.each([
  [[job('big', { parallelism: 9 }), job('b')], '"big" makes 9 jobs, and a part of the upload has room for 3'],
  [
    [job('a', { depends_on: 'z' }), job('b'), 'wait', job('c'), job('z', { depends_on: [] })],
    '"a" depends on "z", which stands further down. That ties together 5 jobs',
  ],
  [[{ group: 'G', steps: [...jobs('a', 'b', 'c', 'd'), 'block'] }], 'cannot be split: it holds a block'],
  [
    [{ group: 'G', notify: [{ slack: '#ci' }], steps: jobs('a', 'b', 'c', 'd', 'e') }],
    'cannot be split: each piece would send its "notify"',
  ],
])('what cannot be kept is refused: %#', (steps, message) => {
  expect(() => cut(steps, 4)).toThrow(message);
});

test('in parts, the same jobs run in the same order, whatever fails or stays blocked', async () => {
  const seen = { cut: 0, refused: 0, splitGroup: 0 };
  const runs = Number(process.env.PROPERTY_RUNS ?? 1000);
  await fc.assert(
    fc.asyncProperty(pipelines, async ({ steps, maxJobs, ...circumstances }) => {
      fc.pre(new Schedule(steps).errors.length === 0 && countJobs(steps) > maxJobs);
      const problems = [];
      let parts;
      try {
        parts = cut(steps, maxJobs, problems);
      } catch (error) {
        if (!(error instanceof MonofoError)) throw error;
        seen.refused++;
        return;
      }
      seen.cut++;
      if (problems.length > 0) seen.splitGroup++;
      await compareSchedules(steps, parts, maxJobs, circumstances);
    }),
    { seed: 6, numRuns: runs },
  );
  // A cutter that refused everything would pass.
  expect(seen.cut).toBeGreaterThan(runs * 0.7);
  expect(seen.splitGroup).toBeGreaterThan(runs * 0.1);
});

test('where keys alone give the order, groups that wait for each other take turns', async () => {
  const names = ['a', 'b', 'c', 'd'];
  const group = (key, depends_on) => ({
    group: key,
    key,
    depends_on: [],
    steps: names.map((name, at) => job(`${name}-${key}`, { depends_on: depends_on(name, at) })),
  });
  const steps = [
    group('build', (_, at) => (at > 0 ? [`${names[at - 1]}-test`] : [])),
    group('test', (name) => [`${name}-build`]),
    job('deploy', { depends_on: ['build'] }),
  ];
  const parts = cut(steps, 4);
  const inParts = new Schedule([]);
  for (const part of parts) inParts.upload(part);
  expect([inParts.errors, parts.map(countJobs)]).toEqual([[], [3, 3, 3]]);
  const whole = new Schedule(steps);
  const keys = whole.steps.flatMap(({ key, type }) => (type === 'command' ? key : []));
  const orderIn = (schedule) =>
    keys.map((later) => keys.filter((one) => schedule.mustFinishBefore(one, later)));
  expect(orderIn(inParts)).toEqual(orderIn(whole));
});
