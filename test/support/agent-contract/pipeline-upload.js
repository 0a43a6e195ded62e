import { interpolate, parse, stringify } from '../../../src/model/pipeline/pipeline.js';
import { textOf } from '../../../src/model/yaml/value.js';
import { traitsOfAgent, useJob } from './job.js';

const SCALARS = {
  yes: 'yes',
  off: 'off',
  '12:30': '12:30',
  True: 'true',
  '~': '',
  '0755': '493',
  '0o755': '493',
  '0x2A': '42',
  '0b11': '3',
  '1_000': '1000',
  '089': '89',
  '1e3': '1000',
  '1.10': '1.1',
  1000000: '1000000',
  '1e6': '1e+06',
  1234567.5: '1.2345675e+06',
  0.00001: '1e-05',
};
const EXPANSIONS = {
  '$A ${A} $A_B $UNSET.': 'héllo héllo  .',
  '${EMPTY:-x} ${EMPTY-x} ${UNSET-$A}': 'x  héllo',
  '${A:1:2} ${A: -2} ${A:3:-1} ${EMPTY?}': 'é lo ll ',
  '$$A \\$A \\\\$A $${X:-$A}': '$A $A \\\\héllo ${X:-héllo}',
  "'$A' $( $1 $_A $": "'héllo' $( $1 $_A $",
  $NESTED: '$A',
};
const TEXTS = [
  ...Object.keys(SCALARS),
  ...['2024-01-02', '<<', '- a', 'a: b', 'a #b', '*a', ' a ', '', '"\'\\', 'é\u0085\u2028\uFEFF😀\x7F\x1B'],
  ...['a\n\n  b\n', 'a\n\tb', '\na', 'a\r\nb', 'a\n\n', 'x'.repeat(2000)],
];

export function pipelineUploadContract(agent) {
  const { refusesSecrets } = traitsOfAgent(agent);
  const job = useJob(agent);
  const yaml = 'env: {A: $BUILDKITE_BRANCH}\nsteps: [{<<: {commands: [$A, $$B]}, plugins: [x#v1]}]';
  const plugins = [{ 'github.com/buildkite-plugins/x-buildkite-plugin#v1': null }];

  async function dryRun(text, flags = '') {
    const result = await job.shell(`agent pipeline upload --dry-run --format json ${flags}`, text);
    expect(result).toMatchObject({ code: 0 });
    return JSON.parse(result.stdout);
  }

  test('a dry run expands, normalises and uploads nothing', async () => {
    expect(await dryRun(yaml)).toEqual({ env: { A: 'main' }, steps: [{ command: 'main\n$B', plugins }] });
    expect(job.build.uploads).toEqual([]);
  });

  test('--no-interpolation, from a file of any name', async () => {
    await job.shell('cat > a.part; agent pipeline upload --no-interpolation "$PWD/a.part"', yaml);
    const [{ command, env }] = job.build.uploads.map(({ env, steps: [step] }) => ({
      command: [step.commands ?? step.command].flat().join('\n'),
      env,
    }));
    expect([command, env]).toEqual(['$A\n$$B', { A: '$BUILDKITE_BRANCH' }]);
  });

  test('plain scalars in env are what we take them for', async () => {
    const text = `env:\n${Object.keys(SCALARS)
      .map((scalar, at) => `  V${at}: ${scalar}\n`)
      .join('')}steps: [wait]`;
    const texts = (env) => Object.keys(SCALARS).map((_, at) => textOf(env[`V${at}`]));
    expect(texts((await dryRun(text)).env)).toEqual(Object.values(SCALARS));
    expect(texts(parse(text).env)).toEqual(Object.values(SCALARS));
  });

  test('merges and repeated keys are what we take them for', async () => {
    const text = `steps:
      - &a {command: a, label: a, priority: 1}
      - {label: own, <<: [*a, {command: b, key: b}], priority: 2, priority: 3}`;
    const merged = { command: 'a', label: 'own', key: 'b', priority: 3 };
    expect([(await dryRun(text)).steps[1], parse(text).steps[1]]).toEqual([merged, merged]);
  });

  test.each(['yaml', 'json'])('text that we write as %s stays that text', async (format) => {
    const steps = TEXTS.map((text) => ({ command: 'a', env: { TEXT: text } }));
    expect(await dryRun(stringify({ steps }, format), '--no-interpolation')).toEqual({ steps });
  });

  test('variables expand as we expand them', async () => {
    const env = { A: 'héllo', EMPTY: '', NESTED: '$$A' };
    const pipeline = { env, steps: Object.keys(EXPANSIONS).map((command) => ({ command })) };
    for (const { steps } of [await dryRun(stringify(pipeline)), interpolate(pipeline, {})]) {
      expect(steps.map(({ command }) => command)).toEqual(Object.values(EXPANSIONS));
    }
  });

  test.each(['${_A}', '${A:?m}', '${A:+x}', '${A', '${UNSET?}'])(
    '%s is refused, as by us',
    async (command) => {
      const pipeline = { steps: [{ command }] };
      expect((await job.shell('agent pipeline upload', stringify(pipeline))).code).toBe(1);
      expect(() => interpolate(pipeline, { A: 'a' })).toThrow('Cannot expand');
    },
  );

  test.each([
    ['steps: [', 'parsing'],
    ['env: [A=1]\nsteps: [wait]', 'parsing'],
    ['[{command: a, parallelism: 500}, wait]', '501 jobs'],
    ['[{command: a, key: a}, {command: b, id: a}]', 'already been used'],
  ])('%j is refused', async (input, message) => {
    const { code, stderr } = await job.shell('agent pipeline upload', input);
    expect([code, job.build.uploads]).toEqual([1, []]);
    expect(stderr).toContain(message);
  });

  test('empty input uploads nothing', async () => {
    const { code } = await job.shell('true | agent pipeline upload');
    expect([code, job.build.uploads]).toEqual([0, []]);
  });

  test.each([
    ['[{command: $BUILDKITE_API_ACCESS_TOKEN}]', refusesSecrets],
    ['[{command: a, env: {MY_TOKEN: written-out}}]', refusesSecrets],
    ['[{command: $$BUILDKITE_API_ACCESS_TOKEN}]', false],
  ])('secrets in %s', async (input, isRefused) => {
    expect((await job.shell('agent pipeline upload', input)).code).toBe(isRefused ? 1 : 0);
  });

  test('--replace drops the steps that have not started', async () => {
    const script = `echo '[{command: a, key: a}]' | agent pipeline upload; agent pipeline upload --replace`;
    expect((await job.shell(script, '[{command: b, key: a}]')).code).toBe(0);
  });
}
