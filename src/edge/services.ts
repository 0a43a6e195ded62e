import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Machine, Settings } from '../compute/config/settings.js';
import { type Agent, agentAt } from './buildkite/agent.js';
import { type RestApi, RestClient } from './buildkite/rest.js';
import type { CacheStore } from './cache/store.js';
import { type Disk, diskAt } from './disk.js';
import { type Git, gitAt } from './git/repository.js';
import type { Host } from './host.js';
import { inspectMachine } from './machine.js';

/** All that `gather` can reach. The simulation passes in its own. */
export interface Services extends Host {
  git: Git;
  disk: Disk;
  agent: Agent;
  inspectMachine(): Machine;
  /** The same in another folder, which is given from this one. */
  at(folder: string): Services;
  openApi(api: Settings['api']): RestApi;
  openTable(table: string, pipelineSlug: string): Promise<CacheStore>;
}

export function connect(host: Host): Services {
  return {
    ...host,
    git: gitAt(host),
    disk: diskAt(host.cwd),
    agent: agentAt(host),
    inspectMachine: () => inspectMachine(host),
    at: (folder) => connect({ ...host, cwd: resolve(realpathSync(host.cwd), folder) }),
    openApi: (api) => new RestClient(host, api),
    async openTable(table, pipelineSlug) {
      // The AWS SDK is loaded here, and only for DynamoDB.
      const { dynamoDbStore } = await import('./cache/dynamodb-store.js');
      return dynamoDbStore({ table, pipelineSlug, env: host.env });
    },
  };
}
