import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parsePipelines } from '../support/buildkite/agent/parse.js';
import { monofo } from '../support/cli.js';
import { components, step } from '../support/monorepo.js';
import { monofoShop } from '../support/monofo-shop.js';
import { createRepo } from '../support/repo.js';

// A folder with `schema.json` and `valid-pipelines` of buildkite/pipeline-schema, which are not ours to keep.
const folder = process.env.BUILDKITE_SCHEMA_DIR;
const read = (...path) => readFileSync(join(folder, ...path), 'utf8');

(folder ? describe : describe.skip)('Buildkite’s schema', () => {
  let validate;
  beforeAll(() => {
    validate = new Ajv({ strict: false, validateFormats: false }).compile(JSON.parse(read('schema.json')));
  });

  async function validOutput({ dir }, args = [], options = {}) {
    const [pipeline] = parsePipelines((await monofo(args, { cwd: dir, ...options })).stdout);
    expect(validate(pipeline) || validate.errors).toBe(true);
    return pipeline;
  }

  // With a step after it, as waits alone would be "nothing to do".
  const asComponent = (text) =>
    createRepo({
      'pipeline.sample.yml': `${text}\nmonorepo: { matches: true }\n`,
      ...components({ z: { matches: true } }),
    });
  const samples = folder ? readdirSync(join(folder, 'valid-pipelines')) : ['each sample'];

  test.each(samples)('%s, made a component, means the same', async (sample) => {
    const written = read('valid-pipelines', sample);
    // Several samples use this key twice, which Buildkite would refuse, and so do we.
    let uses = 0;
    const text = written.replace(/an-id/g, (key) => (uses++ === 0 ? key : `${key}-${uses}`));
    const { stderr } = await monofo([], { cwd: asComponent(written).dir });
    expect(stderr.includes('error: The step key "an-id" is already used')).toBe(uses > 1);

    const [{ steps, env = {}, notify, secrets }] = parsePipelines(text);
    const shared = secrets && Object.fromEntries(secrets.map((name) => [name, name]));
    const expected = steps.map((one) => (shared ? { ...one, secrets: { ...shared, ...one.secrets } } : one));
    const output = await validOutput(asComponent(text));
    expect(output.steps).toEqual([...expected, step('z')]);
    expect(output.env).toMatchObject(env);
    expect(output.notify).toEqual(notify);
  });

  test('accepts every step that we generate', async () => {
    const shop = monofoShop();
    const changing = (input, env) =>
      validOutput(shop, ['--changed-files=-', '--base-build=b'], { input, env });
    const pipelines = await Promise.all([
      changing(''),
      changing('libs/money/x', { MONOFO_CACHE: 'buildkite', PIPELINE_NO_RUN_WEB: '1' }),
      changing('package.json', { MONOFO_CACHE: 'dynamodb', BUILDKITE_AGENT_META_DATA_QUEUE: 'small' }),
      validOutput(shop, ['--wrong'], { env: { BUILDKITE: 'true' } }),
    ]);
    expect(pipelines.flatMap(({ steps }) => steps.map(({ key }) => key))).toEqual(
      expect.arrayContaining([
        'nothing-to-do',
        'monorepo-inject-artifacts',
        'monorepo-carry-artifacts',
        'record-success-deps',
        'monofo-failed',
      ]),
    );
  });

  test('accepts steps that we rewire', async () => {
    const repo = createRepo(
      components({
        a: { steps: [{ command: 'true' }, 'block', { trigger: 'other' }] },
        b: { steps: [{ wait: null, continue_on_failure: true }, step('b')] },
        c: { steps: [step('c'), { command: { command: 'true', depends_on: 'b' } }] },
      }),
    );
    const { steps } = await validOutput(repo, ['--changed-files=-'], { input: 'a/x\nc/x' });
    expect(steps.at(-1).command.depends_on).toContainEqual(expect.objectContaining({ allow_failure: true }));
  });
});
