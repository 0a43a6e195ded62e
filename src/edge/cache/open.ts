import type { Settings } from '../../compute/config/settings.js';
import { Builds } from '../buildkite/builds.js';
import type { Host } from '../host.js';
import { metaDataStore } from './meta-data-store.js';
import type { CacheStore } from './store.js';

/** The AWS SDK is loaded here, and only for DynamoDB. Rejects with a message fit for a warning. */
export async function openStore(host: Host, settings: Settings): Promise<CacheStore> {
  const { cache, pipelineSlug } = settings;
  if (cache.kind === 'buildkite') return metaDataStore(host, new Builds(host, settings));
  if (pipelineSlug === undefined) throw new Error('BUILDKITE_PIPELINE_SLUG is not set');
  const { dynamoDbStore } = await import('./dynamodb-store.js');
  return dynamoDbStore({ table: cache.table, pipelineSlug, env: host.env });
}
