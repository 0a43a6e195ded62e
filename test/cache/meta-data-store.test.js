import { readSettings } from '../../src/compute/config/settings.js';
import { openStore } from '../../src/edge/cache/open.js';
import { connect } from '../../src/edge/services.js';
import { startBuildkite } from '../support/buildkite/index.js';
import { describeCacheStore, inSeconds, keyOf, neverAborted } from '../support/cache-contract.js';
import { createRepo } from '../support/repo.js';

const repo = createRepo({ 'README.md': '' });

async function newBuild(buildkite) {
  const env = buildkite.env(repo);
  const host = { cwd: repo.dir, env, signal: neverAborted(), trace() {} };
  const store = await openStore(connect(host), readSettings(env));
  return { store, buildId: env.BUILDKITE_BUILD_ID, commit: env.BUILDKITE_COMMIT };
}

describeCacheStore(
  'Buildkite meta-data',
  async () => {
    const buildkite = await startBuildkite();
    return { newBuild: () => newBuild(buildkite) };
  },
  { manyPipelines: false },
);

const key = keyOf('api');
const entry = (fields) => JSON.stringify({ version: 1, hash: key.hash, expiresAt: inSeconds(60), ...fields });

test.each([
  ['a fork’s entry', entry(), { pull_request: { repository: 'https://git.example/stranger/shop' } }],
  ['an entry of a later format', entry({ version: 2 })],
  ['an entry without an expiry', entry({ expiresAt: undefined })],
  ['text that is no entry', key.hash],
])('%s is passed over for a sound one', async (_, text, fields = {}) => {
  const buildkite = await startBuildkite();
  const sound = buildkite.addBuild({ meta_data: { 'monofo:cache:api': entry() } });
  buildkite.addBuild({ meta_data: { 'monofo:cache:api': text }, ...fields });
  const { store } = await newBuild(buildkite);
  expect(await store.lookUp([key], neverAborted())).toMatchObject([{ buildId: sound.id }]);
});
