import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { signWithSecret } from '../../src/compute/sign/hmac-sign.js';
import { verifyJob } from '../../src/compute/sign/hmac-verify.js';
import { parse } from '../../src/model/pipeline/pipeline.js';
import { jobsOf } from '../support/buildkite/schedule/command.js';

const key = { secret: 'secret-llamas', buildId: 'build-1' };
const signed = (step, buildId = key.buildId) =>
  signWithSecret(parse(typeof step === 'string' ? `- ${step}` : JSON.stringify([step])), { ...key, buildId })
    .steps[0];
const over = (message) => `sha256:${createHmac('sha256', key.secret).update(message).digest('hex')}`;
const verify = (job, otherKey) => verifyJob(job, { ...key, ...otherKey });

describe("buildkite-signed-pipeline's own answers", () => {
  test('a command', () => {
    expect(signed({ command: 'echo Hello "Fred"' }, '').env).toEqual({
      STEP_SIGNATURE: 'sha256:a3ea512c6a88aa490d50879ef7ad7e3bc27c6f286435a9660fb662960e63592c',
    });
  });

  test('inside a group', () => {
    const env = { STEP_SIGNATURE: 'sha256:2c3cb7057477c9630e26532ab6b1707fffc4df3efeb6488bcd9ff2784e1de6fa' };
    expect(signed({ group: 'G', steps: [{ command: 'echo pass' }] }, '')).toEqual({
      group: 'G',
      steps: [{ command: 'echo pass', env }],
    });
  });

  test('with plugins', () => {
    const step = '{"command":[" a","b\\n"],"plugins":["z#v1",{"o/p":{"9":"<&>","10":1.5}},{"a_b":{}}]}';
    expect(signed(step).env.STEP_SIGNATURE).toBe(
      'sha256:afeb4064b0c1a643999472ba896a97248e2a3e56805a09a910889c4760983ad8',
    );
  });
});

const OFFICIAL = 'github.com/buildkite-plugins';
test.each([
  [{ command: '\u0085 a\u00A0' }, 'abuild-1'],
  [{ command: '\uFEFFa' }, '\uFEFFabuild-1'],
  [{ commands: ['a', 'b'] }, 'a\nbbuild-1'],
  [{ command: 'a', commands: 'b' }, 'abuild-1'],
  [{ command: [] }, 'build-1'],
  [{ plugins: { 'a#': true } }, 'build-1[{"a#":null}]'],
  [{ plugins: ['a-buildkite-plugin'] }, `build-1[{"${OFFICIAL}/a-buildkite-plugin-buildkite-plugin":null}]`],
  [
    { plugins: [{ './b': [1] }, { './a': { x: 2 } }, { './a': { x: 1 } }] },
    'build-1[{"./a":{"x":2}},{"./a":{"x":1}},{"./b":null}]',
  ],
  [{ plugins: { './a': { '😀': 1, '\uFF5E': 2 } } }, 'build-1[{"./a":{"\uFF5E":2,"😀":1}}]'],
  [{ plugins: { './a': { x: '\b\u2028\t"\\é' } } }, 'build-1[{"./a":{"x":"\\u0008\\u2028\\t\\"\\\\é"}}]'],
  [
    '{plugins: {./a: {n: [-0, 1.10, 1e21, 0755, 12345678901234567890]}}}',
    'build-1[{"./a":{"n":[-0,1.1,1e+21,493,12345678901234567000]}}]',
  ],
])('%j signs %j', (step, message) => {
  expect(signed(step).env.STEP_SIGNATURE).toBe(over(message));
});

test.each([
  [{ env: { A: 1, STEP_SIGNATURE: 'old' } }, { env: { A: 1, STEP_SIGNATURE: over('abuild-1') } }],
  [{ env: ['STEP_SIGNATURE=old', 'A=1'] }, { env: ['A=1', `STEP_SIGNATURE=${over('abuild-1')}`] }],
  [{ plugins: [] }, { env: { STEP_SIGNATURE: over('abuild-1') } }],
])('a step with %j gets %j', (fields, result) => {
  expect(signed({ command: 'a', ...fields })).toEqual({ command: 'a', ...result });
});

test('a nested step is signed where its fields are', () => {
  expect(signed({ command: { command: 'a' } }).command.env).toEqual({ STEP_SIGNATURE: over('abuild-1') });
});

test.each([{ wait: null }, { block: 'Go?' }, { trigger: 'other' }, { command: '' }])(
  '%j passes through',
  (step) => {
    expect(signed(step)).toEqual(step);
  },
);

test.each([
  [{ command: 'a', matrix: ['x'] }, 'Buildkite fills in {{matrix}} after the upload'],
  [{ command: null }, 'has a command that is null'],
  [{ command: [{ echo: 'a' }] }, 'has a command that is not text'],
  [{ command: 'a', plugins: null }, 'has plugins that cannot be read'],
  [{ command: 'a', env: 'A=1' }, 'has an env that is not a map'],
])('%j is refused', (step, message) => {
  expect(() => signed(step)).toThrow(message);
});

describe('without a signature', () => {
  test('an empty job passes', () => {
    expect(verify({ BUILDKITE_COMMAND: '' })).toBe('empty');
    expect(verify({ BUILDKITE_BUILD_ID: 'build-1' })).toBe('empty');
  });

  test('no job at all is refused', () => {
    expect(() => verify({})).toThrow('There is no job to verify');
  });

  test.each([
    'buildkite-agent pipeline upload',
    'buildkite-agent pipeline upload --replace .buildkite/other.yml --no-interpolation\n',
    'monofo-ts pipeline --upload --sign',
    'monofo-ts --upload  --max-jobs 200 --replace -C services/api -v',
  ])('%j passes, but not with a plugin', (command) => {
    expect(verify({ BUILDKITE_COMMAND: command })).toBe('upload');
    const plugins = '[{"./p":null}]';
    expect(() => verify({ BUILDKITE_COMMAND: command, BUILDKITE_PLUGINS: plugins })).toThrow(
      'has no STEP_SIGNATURE',
    );
  });

  test.each([
    ...['\n', '\r', ';', ' && ', ' | ', ' & ', '\t'].flatMap((separator) => [
      `buildkite-agent pipeline upload${separator}true`,
      `monofo-ts --upload${separator}true`,
      `true${separator}monofo-ts --upload`,
    ]),
    ...[
      '$(true)',
      '`true`',
      '>file',
      '*.yml',
      '~/a.yml',
      '/a.yml',
      'a/../../b.yml',
      'a.yml b.yml',
      '--debug',
    ].map((rest) => `buildkite-agent pipeline upload ${rest}`),
    'buildkite-agent pipeline uploads',
    'A=1 buildkite-agent pipeline upload',
    'monofo-ts pipeline',
    'monofo-ts uninstall --upload',
    'monofo-ts --upload --branch main',
    'monofo-ts --upload -C ..',
    './monofo-ts --upload',
    'npx monofo-ts --upload',
    ' ',
  ])('%j is refused', (command) => {
    expect(() => verify({ BUILDKITE_COMMAND: command })).toThrow('has no STEP_SIGNATURE');
  });
});

test.each(['{', 'null', '{"./a":null}', '["./a"]', '[{}]', '[{"./a":null,"./b":null}]'])(
  'BUILDKITE_PLUGINS=%s is a refusal',
  (plugins) => {
    const job = { BUILDKITE_COMMAND: 'a', BUILDKITE_PLUGINS: plugins, STEP_SIGNATURE: over('abuild-1') };
    expect(() => verify(job)).toThrow('BUILDKITE_PLUGINS cannot be read');
  },
);

test('an upload with a wrong signature is refused', () => {
  const job = { BUILDKITE_COMMAND: 'buildkite-agent pipeline upload', STEP_SIGNATURE: 'sha256:0' };
  expect(() => verify(job)).toThrow('does not match');
});

test.each(['\\u0008', '\\b'])('a signer that writes a backspace as %s is understood', (escape) => {
  const job = {
    BUILDKITE_PLUGINS: '[{"./a":{"x":"\\b"}}]',
    STEP_SIGNATURE: over(`build-1[{"./a":{"x":"${escape}"}}]`),
  };
  expect(verify(job)).toBe('signed');
});

test('a signed job passes, and no change to what is signed does', () => {
  const text = fc.string({ unit: 'binary', maxLength: 8 });
  const settings = fc.dictionary(text, fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }), { maxKeys: 3 });
  const plugin = fc
    .tuple(fc.constantFrom('a#v1', 'o/b', './c'), settings)
    .map(([source, config]) => ({ [source]: config }));
  const steps = fc.record({
    command: fc.array(text, { maxLength: 3 }),
    plugins: fc.array(plugin, { maxLength: 3 }),
  });
  const mark = fc.constantFrom('x', ';', '<', '\\', 'é', '\uFEFF');

  fc.assert(
    fc.property(steps, mark, fc.nat(), (step, extra, pick) => {
      const [{ command, plugins = [], env }] = jobsOf(JSON.parse(JSON.stringify(signed(step))));
      fc.pre(command !== '' || plugins.length > 0);
      const jobWith = (list) => ({
        ...env,
        BUILDKITE_COMMAND: command,
        BUILDKITE_PLUGINS: JSON.stringify(list),
      });
      const job = jobWith(plugins);
      expect(verify(job)).toBe('signed');

      const insert = (text, at = pick % (text.length + 1)) => text.slice(0, at) + extra + text.slice(at);
      const changePlugin = (change) =>
        plugins.flatMap((one, at) =>
          at === pick % plugins.length ? change(...Object.entries(one)[0]) : one,
        );
      const others = [
        [...plugins, { './extra': null }],
        ...(plugins.length === 0
          ? []
          : [
              changePlugin((source, config) => ({ [insert(source)]: config })),
              changePlugin((source, config) => ({ [source]: { ...config, 'another setting': extra } })),
              ...(command === '' ? [] : [changePlugin(() => [])]),
            ]),
      ];
      const attempts = [
        [{ ...job, BUILDKITE_COMMAND: insert(command) }],
        [{ ...job, STEP_SIGNATURE: insert(job.STEP_SIGNATURE) }],
        [job, { buildId: insert(key.buildId) }],
        [job, { secret: insert(key.secret) }],
        ...others.map((list) => [jobWith(list)]),
      ];
      for (const attempt of attempts) expect(() => verify(...attempt)).toThrow('does not match');
    }),
    { seed: 6, numRuns: 200 },
  );
});
