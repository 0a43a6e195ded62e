import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempDir } from '../test/support/cleanup.js';
import { minimalEnv } from '../test/support/environment.js';
import { listen } from '../test/support/loopback.js';
import { recordIn } from '../test/support/record.js';

const NEVER = 99_999_999_999;

/** The API, DynamoDB and the agent, which do as little as they can so that their time is not counted as ours. */
export async function startServices({ latencyMs, store }, components) {
  let [builds, cached] = [[], new Map()];
  const replies = new Map();
  const list = (url) => {
    if (!replies.has(url))
      replies.set(url, JSON.stringify(listed(builds, new URLSearchParams(url.split('?')[1]))));
    return replies.get(url);
  };
  const server = createServer(async (request, response) => {
    const reply =
      request.method === 'GET'
        ? list(request.url)
        : JSON.stringify(batchGetItem(await json(request), cached));
    if (latencyMs > 0) await sleep(latencyMs);
    response.end(reply);
  });
  const endpoint = `http://127.0.0.1:${await listen(server)}`;
  const env = {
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
  return {
    env,
    /** `hashes` maps a component's name to the start of a hash that DynamoDB holds for it. */
    hold(history, hashes) {
      [builds, cached] = [history, hashes];
      replies.clear();
    },
    pageBytes: () => list('?exclude_jobs=true').length,
    /** The record that a run writes, given the variables that make the agent keep it. */
    async recordOf(run) {
      const folder = tempDir('meta-data');
      await run({ KEEP_META_DATA: folder });
      const keys = readdirSync(folder).sort();
      const metaData = Object.fromEntries(keys.map((key) => [key, readFileSync(join(folder, key), 'utf8')]));
      return { set: keys[0].split(':')[2], record: recordIn(metaData) };
    },
  };
}

/** There is one page of builds, and none of them ended late. */
function listed(builds, query) {
  if (query.has('finished_from') || Number(query.get('page')) > 1) return [];
  const commits = [...query.getAll('commit'), ...query.getAll('commit[]')];
  return builds
    .filter(({ commit }) => commits.length === 0 || commits.includes(commit))
    .map((build) => (query.has('exclude_jobs') ? { ...build, jobs: undefined } : build));
}

function batchGetItem({ RequestItems }, cached) {
  const [[table, { Keys }]] = Object.entries(RequestItems);
  const items = Keys.filter(({ component, contentHash }) =>
    contentHash.S.startsWith(cached.get(component.S.split('/')[1])),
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
    'if [ "$1" = meta-data ] && [ "$KEEP_META_DATA" ]; then printf %s "$4" >"$KEEP_META_DATA/$3"; fi',
    `if [ "$1" = artifact ]; then exec cat "\${0%/*}/artifacts"; else exec cat >/dev/null; fi`,
  ];
  writeFileSync(join(folder, 'artifacts'), components.map(({ artifact }) => `1 ${artifact}//`).join(''));
  writeFileSync(join(folder, 'buildkite-agent'), script.join('\n'), { mode: 0o755 });
  return folder;
}
