import { startBuildkite } from '../support/buildkite/index.js';
import { createRepo } from '../support/repo.js';

// Trigger steps are jobs that the stand-in runs without a process, which keeps this test quick.
const triggers = (prefix, count, fields = () => ({})) =>
  Array.from({ length: count }, (_, at) => ({ key: `${prefix}-${at}`, trigger: 'other', ...fields(at) }));
const component = (depends_on, steps) => ({ monorepo: { matches: true, depends_on }, steps });

test('1,200 jobs run in order, with waits, groups and dependencies across the parts', async () => {
  const buildkite = await startBuildkite();
  const repo = createRepo({
    '.buildkite/pipeline.build.yml': component(
      [],
      [
        { key: 'make', command: 'echo made', depends_on: 'tool' },
        { group: 'Build', key: 'built', steps: triggers('build', 290) },
        { key: 'tool', command: 'echo {{matrix}}', matrix: ['a', 'b', 'c', 'd'] },
        'wait',
      ],
    ),
    '.buildkite/pipeline.test.yml': component('build', [
      { group: 'Test', key: 'tested', steps: [...triggers('unit', 540), 'wait', ...triggers('e2e', 60)] },
    ]),
    '.buildkite/pipeline.ship.yml': component('test', [
      ...triggers('pack', 290, (at) => ({ depends_on: [`build-${at}`, `unit-${at}`] })),
      { key: 'report', command: 'echo report', parallelism: 5, depends_on: 'tested' },
      { block: 'Ship?', key: 'approve' },
      ...triggers('ship', 10),
    ]),
  });
  const build = await buildkite.build(repo, { command: 'monofo-ts pipeline --upload', unblock: true });
  expect(build).toMatchObject({ state: 'passed', blocked: false, errors: [] });
  expect(build.uploads.length).toBeGreaterThanOrEqual(3);

  const ran = build.ran.filter((name) => !name.startsWith(':pipeline:'));
  expect(ran).toHaveLength(1200);
  const turns = (prefix) => ran.flatMap((name, turn) => (name.startsWith(prefix) ? [turn] : []));
  const order = [
    ['tool', 'make'],
    ['make', 'unit'],
    ['build', 'unit'],
    ['unit', 'e2e'],
    ['e2e', 'report'],
    ['report', 'ship'],
    ['pack', 'ship'],
  ];
  for (const [first, second] of order)
    expect(Math.max(...turns(first))).toBeLessThan(Math.min(...turns(second)));
  expect(build.mustFinishBefore('build-7', 'pack-7')).toBe(true);
  expect(build.mustFinishBefore('unit-7', 'pack-7')).toBe(true);
  expect(build.mustFinishBefore('unit-0', 'e2e-59')).toBe(true);
  expect(build.mustFinishBefore('approve', 'ship-9')).toBe(true);
  // Nor is there more order than was written.
  expect(build.mustFinishBefore('unit-0', 'unit-539')).toBe(false);
  expect(build.mustFinishBefore('e2e-0', 'pack-289')).toBe(false);
});
