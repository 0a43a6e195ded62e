import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { signingKey, verifyingKeys } from '../../src/compute/sign/jwks.js';
import { signWithKey, verifyPipeline } from '../../src/compute/sign/jws.js';
import { failingPipeline } from '../../src/compute/merge/own-steps.js';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofoShop } from '../support/monofo-shop.js';
import { createRepo } from '../support/repo.js';
import { keyPair, keySet } from './keys.js';

const SECRET = 'secret-llamas';
const signed = {
  command: 'monofo-ts pipeline --upload --sign',
  environmentHook: 'monofo-ts verify || exit 1',
  agentEnv: { SIGNED_PIPELINE_SECRET: SECRET },
  unblock: true,
};
const pair = keyPair('EdDSA');
const file = (key) => ({ file: 'keys.json', text: keySet(key) });
const audit = (pipeline, repository = 'r') =>
  verifyPipeline(pipeline, repository, verifyingKeys(file(pair.public)));
const component = (steps, fields) => ({
  '.buildkite/pipeline.a.yml': { monorepo: { matches: true }, steps, ...fields },
});

test('every job of the example passes verify, and every step that we generate can be signed natively', async () => {
  const [buildkite, repo] = [await startBuildkite(), monofoShop()];
  const builds = [await buildkite.build(repo, { ...signed, command: `${signed.command} --max-jobs 6` })];
  repo.commit({ 'deploy/note.txt': 'Changed', 'docs/note.md': 'Changed' });
  builds.push(await buildkite.build(repo, { ...signed, branch: 'topic', env: { PIPELINE_RUN_ONLY: 'e2e' } }));
  builds.push(
    await buildkite.build(repo, { ...signed, branch: 'topic', env: { PIPELINE_RUN_ONLY: 'deploy' } }),
  );

  for (const { state, jobs, uploads } of builds) {
    expect(state).toBe('passed');
    expect(jobs[0].log).toContain('This job only uploads a pipeline');
    for (const { log } of jobs.slice(1)) expect(log).toContain("This job's signature matches.");
    expect(JSON.stringify([uploads, jobs.map(({ log }) => log)])).not.toContain(SECRET);
  }
  expect(builds.flatMap(({ ran }) => ran)).toEqual(
    expect.arrayContaining([
      'deploy-release',
      ':pipeline: Upload part 3 of 3',
      'monorepo-inject-artifacts',
      'monorepo-carry-artifacts',
      'nothing-to-do',
    ]),
  );
  expect(JSON.stringify(buildkite.agent.calls)).not.toContain(SECRET);

  const uploads = [...builds.flatMap(({ uploads }) => uploads), failingPipeline('No', 'default')];
  const counts = uploads.map((pipeline) => audit(signWithKey(pipeline, 'r', signingKey(file(pair.private)))));
  expect(counts.reduce((a, b) => a + b)).toBe(builds.flatMap(({ jobs }) => jobs.slice(1)).length + 1);
});

test('a job that was uploaded without a signature does not run', async () => {
  const repo = createRepo(component([{ key: 'a', command: 'echo ran' }]));
  const build = await (await startBuildkite()).build(repo, { ...signed, command: 'monofo-ts --upload' });
  expect(build.state).toBe('failed');
  expect(build.job('a').log).toMatch(/^error: This job has no STEP_SIGNATURE\n.*\n$/);
});

test('variables and plugins are signed as the job gets them', async () => {
  const plugins = [{ 'z#v1': { text: '<$WORD>', number: 1.5 } }, 'o/a_b'];
  const repo = createRepo(
    component([{ key: 'a', commands: ['echo $WORD', 'echo $$WORD\n'], plugins }], { env: { WORD: 'é' } }),
  );
  const build = await (await startBuildkite()).build(repo, signed);
  expect(build.job('a').log).toBe("This job's signature matches.\né\né\n");
});

test('where only the first agent has a key, the later parts are stored with its signatures', async () => {
  const repo = createRepo({
    ...component(
      ['a', 'b', 'c', 'd', 'e'].map((key) => ({ key, command: 'echo $$A' })),
      { env: { A: '$$B' } },
    ),
    'private.json': keySet(pair.private),
    // An agent with a key signs what it prints, too.
    'bin/buildkite-agent': `#!/bin/bash
PATH=\${PATH#*:}
[[ $* == *--dry-run* ]] || exec buildkite-agent "$@"
buildkite-agent "$@" | monofo-ts sign --jwks-file private.json
`,
  });
  chmodSync(join(repo.dir, 'bin/buildkite-agent'), 0o755);
  repo.commit();
  const command = 'PATH=$PWD/bin:$PATH monofo-ts --upload --sign --max-jobs 3';
  const build = await (await startBuildkite()).build(repo, { command, agentEnv: signed.agentEnv });
  expect(build.state).toBe('passed');
  expect(build.uploads.slice(1).map((part) => audit(part, build.jobs[0].env.BUILDKITE_REPO))).toEqual([3, 1]);
});
