import { monofo } from '../support/cli.js';
import { initialised, PIPELINE } from './support.js';

const OLD = `# Shared by all steps.
env:
  MODE: 0755 # octal
  QUEUE: "\${QUEUE:-linux}"
agents:
  queue: $QUEUE
notify:
  - email: ci@example.com
dag: true
x-shared:
  go: &if_changed_go ['**.go', 'go.{mod,sum}']
  retry: &retry
    retry:
      # Agents come and go.
      automatic: true

steps:
  # Fast, so it comes first.
  - label: ':go: Lint'
    command: make lint # not vet
    if_changed: *if_changed_go
    <<: *retry

  - wait

  - group: Tests
    steps:
      - label: Docs
        command: |
          make docs
          echo "$$HOME"
        if_changed:
          include: docs/**
          exclude: '**.png'
      # The slow one.
      - key: unit
        command: make test
        agents: { size: large }
        if_changed: *if_changed_go

  - block: Release?
  - trigger: release
`;
const FILES = { [PIPELINE]: OLD, 'main.go': '', 'go.mod': '', 'docs/a.md': '' };

test('a pipeline becomes numbered components that keep its comments', async () => {
  const { texts, said, repo } = await initialised(FILES);
  expect(texts).toEqual({
    'pipeline.yml': OLD,
    'monofo.yml': expect.stringMatching(
      /^version: 2\n[^]*order: file\n[^]*reuse: false\n[^]*unowned: report\n/,
    ),
    'pipeline.00-shared.yml': expect.stringContaining('# Shared by all steps.\nenv:\n  MODE: 0755 # octal\n'),
    'pipeline.01-lint.yml': `monorepo:
  scopes:
    - go

agents:
  queue: $QUEUE

steps:
  # Fast, so it comes first.
  - label: ':go: Lint'
    command: make lint # not vet
    retry:
      # Agents come and go.
      automatic: true

  - wait
`,
    'pipeline.02-docs.yml': expect.stringContaining('command: |\n          make docs\n'),
    'pipeline.03-unit.yml': expect.stringContaining('      # The slow one.\n      - key: unit\n'),
    'pipeline.04-release.yml':
      'monorepo:\n  matches: true\n\nsteps:\n  - block: Release?\n  - trigger: release\n',
  });
  expect(said).toContain('line 9 "dag" has no equal');
  expect(said).not.toContain('x-shared');
  expect(said).toContain('command: monofo-ts pipeline --upload');
  expect(await monofo(['check', '--strict'], { cwd: repo.dir })).toMatchObject({ code: 0 });
});

test('with everything running, the pipeline is the old one', async () => {
  const { env, notify, steps } = JSON.parse(JSON.stringify(await (await initialised(FILES)).full()));
  const agents = { queue: '$QUEUE' };
  expect(env).toMatchObject({ MODE: 493, QUEUE: '${QUEUE:-linux}' });
  expect(notify).toEqual([{ email: 'ci@example.com' }]);
  expect(steps).toMatchObject([
    { label: ':go: Lint', command: 'make lint', retry: { automatic: true }, agents },
    'wait',
    {
      group: 'Tests',
      steps: [
        { label: 'Docs', command: 'make docs\necho "$$HOME"\n', agents },
        { key: 'unit', command: 'make test', agents: { ...agents, size: 'large' } },
      ],
    },
    { block: 'Release?' },
    { trigger: 'release' },
  ]);
  expect(JSON.stringify(steps)).not.toContain('if_changed');
});

test('each change runs what it did', async () => {
  const { runs } = await initialised(FILES);
  const always = ['00-shared', '04-release'];
  expect(await runs('cmd/x.go')).toEqual(['00-shared', '01-lint', '03-unit', '04-release']);
  expect(await runs('docs/a.md')).toEqual(['00-shared', '02-docs', '04-release']);
  expect(await runs('docs/img/a.png', 'tools/go.mod', 'Makefile')).toEqual(always);
});

test('groups with one label stay apart, and one without a label comes together again', async () => {
  const step = (name) => ({ label: name, command: 'true', if_changed: `${name}/**` });
  const steps = [
    { group: 'Tests', steps: [step('a')] },
    { group: null, steps: [step('b'), step('c')] },
    { group: 'Tests', steps: [step('d')] },
  ];
  const pipeline = await (await initialised({ [PIPELINE]: steps })).full();
  expect(pipeline.steps.map((group) => group.steps.map(({ label }) => label))).toEqual([
    ['a'],
    ['b', 'c'],
    ['d'],
  ]);
});

test("a step's own if_changed is enough within a group's, and that is said", async () => {
  const steps = [
    { label: 'a', command: 'true' },
    { label: 'b', command: 'true', if_changed: 'b/**' },
  ];
  const { runs, said } = await initialised({ [PIPELINE]: [{ group: 'g', if_changed: 'g/**', steps }] });
  expect([await runs('g/x'), await runs('b/x')]).toEqual([['01-a'], ['02-b']]);
  expect(said).toContain('Now its own is enough');
});

test('more than 99 components keep their order', async () => {
  const steps = Array.from({ length: 120 }, (_, at) => ({
    label: `s${at}`,
    command: 'x',
    if_changed: `${at}/*`,
  }));
  const pipeline = await (await initialised({ [PIPELINE]: steps })).full();
  expect(pipeline.steps.map(({ label }) => label)).toEqual(steps.map(({ label }) => label));
});
