import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { startDynamoDb } from '../support/dynamodb.js';
import { decided } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

// What a release has stored, every later release must find. Add to these literals; never change them.

const repo = createRepo({
  '.buildkite/monofo.yml': 'run_all_on: .tool-versions\n',
  'pipeline.lib.yml': 'monorepo: { matches: lib/, produces: lib.tgz }\n',
  'pipeline.app.yml':
    'monorepo: { pure: true, matches: [app/, "!*.md"], expects: lib.tgz, hash_env: [A, B] }\n',
  '.tool-versions': 'node 20\n',
  'lib/code': 'lib\n',
  'app/code': 'app\n',
});
const HASH_OF_SCHEME_1 = 'f770d6ac4b65abc040efb88a33a997c8da34d02b94a07c9f1971f9b3799647a4';

async function reasonWith(agentEnv, fields) {
  const buildkite = await startBuildkite({ agentEnv: { A: 'a', ...agentEnv } });
  buildkite.addBuild({ id: 'earlier', state: 'failed', ...fields });
  return (await decided(repo, { env: buildkite.env(repo) })).plan.components[1].reason;
}

const HIT = { kind: 'cached', buildId: 'earlier', hash: HASH_OF_SCHEME_1 };

test('a meta-data entry of format 1 is a hit', async () => {
  const entry = `{"version":1,"hash":"${HASH_OF_SCHEME_1}","expiresAt":99999999999}`;
  expect(await reasonWith({}, { meta_data: { 'monofo:cache:app': entry } })).toEqual(HIT);
});

test('a DynamoDB item of format 1 is a hit', async () => {
  const dynamoDb = await startDynamoDb();
  try {
    await monofo(['install'], { env: dynamoDb.env });
    await dynamoDb.call('PutItem', {
      TableName: 'monofo_cache_metadata',
      Item: {
        contentHash: { S: HASH_OF_SCHEME_1 },
        component: { S: 'shop/app' },
        formatVersion: { N: '1' },
        buildId: { S: 'earlier' },
        commit: { S: 'a'.repeat(40) },
        expiresAt: { N: '99999999999' },
      },
    });
    expect(await reasonWith(dynamoDb.env)).toEqual(HIT);
  } finally {
    await dynamoDb.stop();
  }
});
