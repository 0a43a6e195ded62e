import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { parse } from 'yaml';
import { startBuildkite } from '../support/buildkite/index.js';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { minimalEnv } from '../support/environment.js';
import { errorsIn } from '../support/generate.js';
import { components, decided, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const RULES = '.buildkite/monofo.yml';
const NO_CHECKOUT = { BUILDKITE_SKIP_CHECKOUT: 'true' };
const env = { BUILDKITE_AGENT_META_DATA_QUEUE: 'small' };
const given = {
  agents: { os: 'linux' },
  image: 'alpine',
  env: { A: '$B' },
  retry: { automatic: true },
  plugins: ['vault#v1'],
};
const expected = { ...given, agents: { queue: 'small', os: 'linux' }, env: { ...NO_CHECKOUT, A: '$B' } };

async function generatedSteps(files) {
  const sections = { a: { produces: 'x' }, b: { expects: 'x' }, c: { produces: 'y' } };
  const repo = createRepo({ ...components(sections), ...files });
  const { pipeline } = await decided(repo, { changedFiles: ['b/x'], baseBuild: 'base', env });
  const steps = pipeline.steps.filter(({ key }) => key !== 'b');
  expect(steps).toHaveLength(2);
  return steps;
}

test('each skips the checkout, and gets generated_steps', async () => {
  for (const one of await generatedSteps({ [RULES]: { generated_steps: given } }))
    expect(one).toMatchObject(expected);
});

test.each([
  ['the repository has hooks', { '.buildkite/hooks/environment': 'true' }],
  ['a plugin lies in the repository', { [RULES]: { generated_steps: { plugins: [{ './login': {} }] } } }],
  ['the checkout is configured', { [RULES]: { generated_steps: { checkout: { depth: 1 } } } }],
])('the checkout stays where %s', async (_, files) => {
  for (const one of await generatedSteps(files)) expect(one.env).toBeUndefined();
});

test('generated_steps can choose another queue, and bring the checkout back', async () => {
  const own = { agents: { queue: 'big' }, env: { BUILDKITE_SKIP_CHECKOUT: false } };
  for (const one of await generatedSteps({ [RULES]: { generated_steps: own } }))
    expect(one).toMatchObject(own);
});

test.each(['soft_fail', 'if', 'command', 'depends_on'])('generated_steps cannot set %s', async (key) => {
  const repo = createRepo({ ...components({ a: {} }), [RULES]: { generated_steps: { [key]: 'x' } } });
  expect(await errorsIn(repo)).toEqual([
    expect.stringContaining(`${RULES}:2:3 A generated step cannot be given "${key}"`),
  ]);
});

test('the failing step gets what it can, and still fails', async () => {
  const repo = createRepo({
    ...components({ a: {} }),
    [RULES]: { generated_steps: { ...given, soft_fail: true } },
  });
  const { stdout } = await monofo(['pipeline'], { cwd: repo.dir, env: { ...env, BUILDKITE: 'true' } });
  const [failing] = parse(stdout).steps;
  expect(failing).toMatchObject({ key: 'monofo-failed', ...expected });
  expect(failing.soft_fail).toBeUndefined();
});

test('the step that uploads the next part gets them expanded', async () => {
  const a = { matches: true, env: { B: 'b' }, steps: ['x', 'y', 'z', 'w'].map((key) => step(key)) };
  const repo = createRepo({
    ...components({ a }),
    [RULES]: { generated_steps: { env: { A: '$B' }, image: 'alpine' } },
  });
  const build = await (
    await startBuildkite()
  ).build(repo, { step: { command: 'monofo-ts pipeline --upload --max-jobs 3' } });
  const next = build.schedule.steps.find(({ name }) => name.includes('Upload part 2'));
  expect([build.state, next.attributes]).toMatchObject([
    'passed',
    { image: 'alpine', env: { ...NO_CHECKOUT, A: 'b' } },
  ]);
});

describe('the DynamoDB record step', () => {
  function installedIn(folder) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'monofo-ts'), '#!/bin/sh\n');
    chmodSync(join(folder, 'monofo-ts'), 0o755);
    return [folder, minimalEnv.PATH].join(delimiter);
  }

  async function recordWith(envOf) {
    const repo = createRepo(components({ a: { pure: true } }));
    const inJob = (await startBuildkite()).env(repo);
    const aws = { AWS_REGION: 'eu-west-1', AWS_ENDPOINT_URL_DYNAMODB: minimalEnv.AWS_ENDPOINT_URL };
    const { pipeline, warnings, yaml } = await decided(repo, {
      env: { ...inJob, ...aws, PATH: minimalEnv.PATH, ...envOf(repo) },
    });
    expect(yaml).not.toContain('npx');
    const record = pipeline.steps.find(({ command }) => command.includes(' record-success '));
    return { record, aws, isWarned: warnings.some((one) => one.includes("not on the agent's PATH")) };
  }

  test("runs the agent's monofo-ts, with the generator's endpoints", async () => {
    const { record, aws, isWarned } = await recordWith(() => ({ PATH: installedIn(tempDir('bin')) }));
    const { AWS_ENDPOINT_URL } = minimalEnv;
    expect(record).toMatchObject({
      command: expect.stringMatching(/^monofo-ts record-success a /),
      env: { ...aws, AWS_ENDPOINT_URL, ...NO_CHECKOUT },
    });
    expect(isWarned).toBe(false);
  });

  test('has a checkout for MONOFO_COMMAND', async () => {
    const { record } = await recordWith(() => ({ MONOFO_COMMAND: 'bin/ci' }));
    expect([record.command.split(' ')[0], record.env.BUILDKITE_SKIP_CHECKOUT]).toEqual(['bin/ci', undefined]);
  });

  test.each([
    ['is nowhere', () => ({})],
    ['is in the checkout', ({ dir }) => ({ PATH: installedIn(join(dir, 'bin')) })],
    ['was fetched by npx', () => ({ PATH: installedIn(join(tempDir('npx'), 'node_modules/.bin')) })],
  ])('gives way to the meta-data store where monofo-ts %s', async (_, envOf) => {
    expect(await recordWith(envOf)).toMatchObject({ record: undefined, isWarned: true });
  });
});

describe('at the top level of a file', () => {
  const read = (file) =>
    decided(createRepo({ 'pipeline.a.yml': file }), { changedFiles: ['pipeline.a.yml'] });

  test('cache goes onto its steps, joined with their own', async () => {
    const steps = [
      step('a'),
      step('b', { cache: '.npm' }),
      step('c', { cache: { paths: ['x'], size: '40g' } }),
    ];
    const { pipeline } = await read({ monorepo: {}, cache: ['node_modules'], steps });
    expect(pipeline.steps.map(({ cache }) => cache)).toEqual([
      ['node_modules'],
      ['node_modules', '.npm'],
      { paths: ['node_modules', 'x'], size: '40g' },
    ]);
  });

  test("another step's attribute draws a warning, unless it holds an anchor", async () => {
    const text =
      'monorepo: {}\nretry: { manual: false }\nplugins:\n  - &login vault#v1\ntimeout_in_minutes: 5\nsteps: [{ command: x }]\n';
    expect((await read(text)).warnings).toEqual(
      ['retry', 'timeout_in_minutes'].map((key) => `"${key}" means nothing at the top level`),
    );
  });
});
