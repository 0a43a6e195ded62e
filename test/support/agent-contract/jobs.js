import { startBuildkite } from '../buildkite/index.js';
import { createRepo } from '../repo.js';
import { traitsOfAgent } from './job.js';

export function jobContract(agent) {
  const { canSkipCheckout } = traitsOfAgent(agent);
  const report = (key, value, fields) => ({
    key,
    command: `buildkite-agent meta-data set ${key} "${value}"`,
    ...fields,
  });
  const steps = [
    report('checkout', '$$(cat file)'),
    report('skipped', '$$(cat file || echo none)', { env: { BUILDKITE_SKIP_CHECKOUT: 'true' } }),
    report('env', '$$FROM_HOOK $$FROM_PIPELINE $$BOTH {{matrix}}', { env: { BOTH: 'step' }, matrix: ['m'] }),
    {
      key: 'soft',
      commands: ['echo made > out', 'false | true', '(exit 3)', 'rm out'],
      artifact_paths: ['none', 'out'],
      soft_fail: true,
    },
    report('outcome', '$$(buildkite-agent step get outcome --step soft)', { depends_on: 'soft' }),
  ];

  let build;
  beforeAll(async () => {
    const env = { FROM_PIPELINE: 'pipeline', BOTH: 'pipeline' };
    const repo = createRepo({ file: 'tracked', '.buildkite/pipeline.yml': { env, steps } });
    const options = { command: 'buildkite-agent pipeline upload', environmentHook: 'export FROM_HOOK=hook' };
    build = await (await startBuildkite(agent)).build(repo, options);
  });

  test('has a checkout, unless it asks for none', () => {
    const skipped = canSkipCheckout ? 'none' : 'tracked';
    expect(build.metaData).toMatchObject({ checkout: 'tracked', skipped });
  });

  test('has the variables of the hook, the pipeline and the step', () => {
    expect(build.metaData.env).toBe('hook pipeline step m');
  });

  test('ends at the first line that fails, and still uploads its artifacts', () => {
    expect([build.job('soft').exitStatus, build.artifacts]).toEqual([3, { out: 'made\n' }]);
    expect([build.state, build.metaData.outcome]).toEqual(['passed', 'soft_failed']);
  });
}
