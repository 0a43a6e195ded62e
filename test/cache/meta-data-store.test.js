import { startBuildkite } from '../support/buildkite/index.js';
import { inSeconds } from '../support/cache-contract.js';
import { monofo } from '../support/cli.js';
import { components, decided } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

// The entries that `record-success` writes. Passes that are read from a build's jobs are in pure.test.js.

const repo = createRepo(components({ api: { pure: true } }));
const hash = (await monofo(['hash', 'api'], { cwd: repo.dir })).stdout.trim();
const entry = (fields) => JSON.stringify({ version: 1, hash, expiresAt: inSeconds(60), ...fields });
const reasonIn = async (buildkite) =>
  (await decided(repo, { env: buildkite.env(repo) })).plan.components[0].reason;

test('what record-success writes in one build is a hit in the next', async () => {
  const buildkite = await startBuildkite();
  const env = buildkite.env(repo, { branch: 'topic' });
  await monofo(['record-success', 'api', hash], { cwd: repo.dir, env });
  expect(await reasonIn(buildkite)).toEqual({ kind: 'cached', buildId: env.BUILDKITE_BUILD_ID, hash });
});

test.each([
  ['a fork’s entry', entry(), { pull_request: { repository: 'https://git.example/stranger/shop' } }],
  ['an entry of a later format', entry({ version: 2 })],
  ['an entry without an expiry', entry({ expiresAt: undefined })],
  ['an expired entry', entry({ expiresAt: inSeconds(-1) })],
  ['an entry for another hash', entry({ hash: '0'.repeat(64) })],
  ['text that is no entry', hash],
])('%s is passed over for a sound one', async (_, text, fields = {}) => {
  const buildkite = await startBuildkite();
  const sound = buildkite.addBuild({ meta_data: { 'monofo:cache:api': entry() } });
  buildkite.addBuild({ meta_data: { 'monofo:cache:api': text }, ...fields });
  expect(await reasonIn(buildkite)).toMatchObject({ buildId: sound.id });
});
