import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { keyPair, keySet } from '../signing/keys.js';
import { realAgents, startBuildkite } from '../support/buildkite/index.js';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { startDynamoDb } from '../support/dynamodb.js';
import { minimalEnv } from '../support/environment.js';
import { greenBuild } from '../support/green-build.js';
import { components, producing, step } from '../support/monorepo.js';
import { readmeFirstStep } from '../support/readme-step.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';

const REPOSITORY = 'git@git.example:acme/shop.git';
const VERIFIED = 'Job signature verified';
const [privateKeys, publicKeys] = Object.entries(keyPair('EdDSA')).map(([name, key]) => {
  const path = join(tempDir('keys'), `${name}.json`);
  writeFileSync(path, keySet(key));
  return path;
});
const VERIFIES = `--verification-jwks-file=${publicKeys}`;
const SIGNS = `--signing-jwks-file=${privateKeys}`;

describe.each(realAgents())('agent $version', (realAgent) => {
  /** The options of a build whose first step was signed as for the pipeline's settings. */
  async function signed(firstStep, agentFlags) {
    const args = ['tool', 'sign', '--jwks-file', privateKeys, '--repo', REPOSITORY];
    const { stdout } = await run(realAgent.path, args, { env: minimalEnv, input: stringify([firstStep]) });
    return { step: parse(stdout).steps[0], agentFlags };
  }

  test('a natively signed build passes verification, generated steps included', async () => {
    const dynamoDb = await startDynamoDb();
    try {
      await monofo(['install'], { env: dynamoDb.env });
      const buildkite = await startBuildkite({ realAgent, agentEnv: dynamoDb.env });
      const repo = createRepo(
        components({
          lib: { pure: true, produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] },
          doc: { produces: 'doc.txt', steps: [producing('doc', 'doc.txt')], env: { PRICE: '$$5' } },
          app: { expects: 'lib.txt', steps: [step('app', { command: 'echo {{matrix}}', matrix: [1] })] },
        }),
      );
      const inParts = await signed({ command: 'monofo-ts pipeline --upload --max-jobs 3' }, [
        SIGNS,
        VERIFIES,
      ]);
      const fromReadme = await signed(readmeFirstStep(), [SIGNS, VERIFIES]);
      const command = 'monofo-ts pipeline | buildkite-agent pipeline upload';
      const withoutPipefail = await signed({ command }, [SIGNS, VERIFIES]);
      const builds = [await greenBuild(buildkite, repo, inParts)];
      repo.commit({ 'app/code': 'new' });
      builds.push(await greenBuild(buildkite, repo, fromReadme));
      repo.commit();
      builds.push(await greenBuild(buildkite, repo, fromReadme));
      repo.commit({ '.buildkite/monofo.yml': 'no such: key' });
      builds.push(await buildkite.build(repo, withoutPipefail));

      const jobs = builds.flatMap(({ jobs }) => jobs);
      expect(jobs.filter(({ log }) => !log.includes(VERIFIED))).toEqual([]);
      expect(builds[0].uploads.length).toBeGreaterThan(1);
      expect(jobs.map(({ key }) => key)).toEqual(
        expect.arrayContaining([
          'monorepo-inject-artifacts',
          'monorepo-carry-artifacts',
          'nothing-to-do',
          'monofo-failed',
        ]),
      );
    } finally {
      await dynamoDb.stop();
    }
  });

  test('an agent with no key runs what `sign` signed, and nothing else', async () => {
    const steps = [
      step('good', { env: { BIG: 1234567.5 }, command: 'echo "{{matrix}} is $BIG"', matrix: ['a'] }),
      step('changed', { command: 'echo original' }),
      step('checkout', { checkout: { depth: 1 } }),
    ];
    const repo = createRepo({
      'steps.yml': { env: { SHARED: true }, steps },
      'plain.yml': [step('unsigned')],
    });
    const command = `monofo-ts sign steps.yml --jwks-file ${privateKeys} | sed s/original/other/ |
      buildkite-agent pipeline upload --no-interpolation
      buildkite-agent pipeline upload plain.yml`;
    const buildkite = await startBuildkite({ realAgent });
    const build = await buildkite.build(repo, await signed({ command }, [VERIFIES]));
    expect(build.job('good').log).toContain('a is 1.2345675e+06');
    // The last is the agent's own limit, which docs/signing.md names.
    for (const key of ['changed', 'unsigned', 'checkout']) {
      expect(build.job(key)).toMatchObject({ exitStatus: -1, log: expect.stringMatching(/signature/i) });
    }
  });

  test('with the shared secret, `verify` in the environment hook passes only signed jobs', async () => {
    const plugin = { 'hooks/pre-command': 'echo "The plugin got $BUILDKITE_PLUGIN_CONFIGURATION"' };
    const plugins = [{ [createRepo(plugin).url]: { text: '<é $WORD>', number: 1.5 } }];
    const upload = `echo '[{key: unsigned, command: "true"}]' | buildkite-agent pipeline upload`;
    const steps = [step('a', { plugins }), step('b', { command: upload })];
    const repo = createRepo(components({ all: { steps, env: { WORD: 'word' } } }));
    const buildkite = await startBuildkite({
      realAgent,
      agentEnv: { SIGNED_PIPELINE_SECRET: 'secret-llamas' },
    });
    const build = await buildkite.build(repo, {
      command: 'monofo-ts pipeline --upload --sign',
      environmentHook: 'monofo-ts verify || exit 1',
    });
    expect(build.job('a').log).toMatch(/signature matches[^]*The plugin got .*é word/);
    expect(['a', 'b', 'unsigned'].map((key) => build.job(key).exitStatus)).toEqual([0, 0, 1]);
    expect(build.job('unsigned').log).toContain('This job has no STEP_SIGNATURE');
  });
});
