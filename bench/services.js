import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempDir } from '../test/support/cleanup.js';
import { minimalEnv } from '../test/support/environment.js';
import { listen } from '../test/support/loopback.js';

const NEVER = 99_999_999_999;

/**
 * The API, DynamoDB and the agent, which do as little as they can so that their time is not counted as ours.
 * `cached` maps a component's name to a hash that the cache holds for it.
 */
export async function startServices({ latencyMs, store = 'dynamodb' }, components, built, cached) {
  const server = createServer(async (request, response) => {
    const reply =
      request.method === 'GET' ? builds(built, cached) : batchGetItem(await json(request), cached);
    if (latencyMs > 0) await sleep(latencyMs);
    response.end(JSON.stringify(reply));
  });
  const endpoint = `http://127.0.0.1:${await listen(server)}`;
  return {
    ...minimalEnv,
    PATH: [agent(components, latencyMs), minimalEnv.PATH].join(delimiter),
    BUILDKITE: 'true',
    BUILDKITE_API_ACCESS_TOKEN: 'dummyToken',
    BUILDKITE_REST_API_ENDPOINT: endpoint,
    BUILDKITE_ORGANIZATION_SLUG: 'acme',
    BUILDKITE_PIPELINE_SLUG: 'bench',
    BUILDKITE_PIPELINE_DEFAULT_BRANCH: 'main',
    BUILDKITE_BRANCH: 'main',
    MONOFO_CACHE: store,
    MONOFO_COMMAND: 'monofo-ts',
    AWS_REGION: 'us-east-1',
    AWS_ENDPOINT_URL: endpoint,
  };
}

function builds(commits, cached) {
  const entries = [...cached].map(([name, hash]) => [
    `monofo:cache:${name}`,
    JSON.stringify({ version: 1, hash, expiresAt: NEVER }),
  ]);
  return commits.map((commit, age) => ({
    id: ['base', 'cached'][age] ?? `older-${age}`,
    number: 1000 - age,
    commit,
    branch: 'main',
    state: 'passed',
    env: {},
    meta_data: age === 1 ? Object.fromEntries(entries) : {},
  }));
}

function batchGetItem({ RequestItems }, cached) {
  const [[table, { Keys }]] = Object.entries(RequestItems);
  const items = Keys.filter(
    ({ component, contentHash }) => cached.get(component.S.split('/')[1]) === contentHash.S,
  );
  const rest = {
    formatVersion: { N: '1' },
    buildId: { S: 'cached' },
    commit: { S: 'c' },
    expiresAt: { N: `${NEVER}` },
  };
  return { Responses: { [table]: items.map((key) => ({ ...key, ...rest })) } };
}

/** A folder with a `buildkite-agent` to which every build has every artifact. */
function agent(components, latencyMs) {
  const folder = tempDir('agent');
  const script = [
    '#!/bin/sh',
    latencyMs > 0 ? `sleep ${latencyMs / 1000}` : '',
    `if [ "$1" = artifact ]; then exec cat "\${0%/*}/artifacts"; else exec cat >/dev/null; fi`,
  ];
  writeFileSync(join(folder, 'artifacts'), components.map(({ artifact }) => `1 ${artifact}//`).join(''));
  writeFileSync(join(folder, 'buildkite-agent'), script.join('\n'), { mode: 0o755 });
  return folder;
}
