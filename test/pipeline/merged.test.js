import { parsePipelines } from '../support/buildkite/agent/parse.js';
import { monofo } from '../support/cli.js';
import { components, decided, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const merged = (files, changedFiles, options) => decided(createRepo(files), { changedFiles, ...options });

test('a file’s defaults go onto its own command steps, whose own values win', async () => {
  const { pipeline } = await merged(
    {
      ...components({ b: {} }),
      'pipeline.a.yml': {
        monorepo: { matches: true },
        agents: { queue: 'big', os: 'linux' },
        image: 'node:20',
        priority: 3,
        secrets: ['A'],
        checkout: { depth: 5 },
        steps: [
          { group: 'G', steps: [step('inner')] },
          'wait',
          step('own', { agents: ['queue=gpu'], priority: 0, secrets: ['B'] }),
        ],
      },
    },
    ['b/x'],
  );
  const shared = { image: 'node:20', checkout: { depth: 5 } };
  const inner = { agents: { queue: 'big', os: 'linux' }, priority: 3, secrets: ['A'], ...shared };
  expect(pipeline.steps).toEqual([
    { group: 'G', steps: [step('inner', inner)] },
    'wait',
    step('own', { agents: { queue: 'gpu', os: 'linux' }, priority: 0, secrets: ['A', 'B'], ...shared }),
    step('b'),
  ]);
});

test('the running components’ notify lists are joined', async () => {
  const files = components({
    a: { notify: [{ slack: '#a' }, { email: 'ci@example.com' }] },
    b: { notify: [{ email: 'ci@example.com' }, 'github_check'] },
    c: { notify: [{ slack: '#c' }] },
  });
  const { pipeline } = await merged(files, ['a/x', 'b/x']);
  expect(pipeline.notify).toEqual([{ slack: '#a' }, { email: 'ci@example.com' }, 'github_check']);
});

test('env comes in order after the base; the later wins, with a warning', async () => {
  const files = components({
    a: { env: { Z: 'a', SAME: 1, TWICE: 'a' } },
    b: { env: { TWICE: 'b', SAME: '1' } },
    c: { env: { RAN: 'c' }, excluded_env: { SKIPPED: 'c' } },
  });
  const { pipeline, warnings } = await merged(files, ['a/x', 'b/x'], { baseBuild: 'id-1' });
  expect(Object.entries(pipeline.env).join(' ')).toBe(
    'MONOFO_BASE_BUILD_ID,id-1 MONOFO_BASE_BUILD_COMMIT,unknown Z,a SAME,1 TWICE,b SKIPPED,c',
  );
  expect(warnings).toEqual([expect.stringContaining('pipeline.a.yml sets TWICE too')]);
});

test('our own steps go to the queue that ran the generator', async () => {
  const env = { BUILDKITE_AGENT_META_DATA_QUEUE: 'small' };
  const { pipeline } = await merged(components({ a: { produces: 'out' } }), [], { env, baseBuild: 'b' });
  expect(pipeline.steps.map(({ key, agents }) => [key, agents])).toEqual([
    ['monorepo-carry-artifacts', { queue: 'small' }],
    ['nothing-to-do', { queue: 'small' }],
  ]);
});

describe('steps mean what they meant in their file', () => {
  const text = `
monorepo: { matches: true }
common: &common
  retry: { automatic: true }
  timeout_in_minutes: 5
steps:
  - <<: *common
    timeout_in_minutes: 9
    command: echo "$$HOME" $WHO '\\$LATER' # a comment
    env: { MODE: 0755, VERSION: "1.10", ANSWER: no, ID: 12345678901234567890 }
    plugins: { zebra#v1: ~, 10: { b: 1 }, apple#v2: {} }
    field_of_the_future: [1, { deep: null }]
  - wait: { key: nested, continue_on_failure: true }
  - type_of_the_future: x
`;
  const repo = createRepo({ 'pipeline.a.yml': text });
  const print = async (...args) => (await monofo(args, { cwd: repo.dir, env: { WHO: 'me' } })).stdout;

  test.each(['yaml', 'json'])('in %s', async (format) => {
    const output = await print('--format', format);
    expect(parsePipelines(output).map(({ steps }) => steps)).toEqual([parsePipelines(text)[0].steps]);
    expect(output).toMatch(/12345678901234567890.*zebra.*10.*apple/s);
    expect(await print('pipeline', '--format', format)).toBe(output);
  });

  test('--interpolate expands as the agent would', async () => {
    const [{ steps }] = parsePipelines(await print('--interpolate'));
    expect(steps[0].command).toBe(`echo "$HOME" me '$LATER'`);
  });
});
