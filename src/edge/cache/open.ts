import type { Settings } from '../../compute/config/settings.js';
import { Builds } from '../buildkite/builds.js';
import type { Services } from '../services.js';
import { metaDataStore } from './meta-data-store.js';
import type { CacheStore } from './store.js';

/** Rejects with a message fit for a warning. */
export async function openStore(services: Services, settings: Settings): Promise<CacheStore> {
  const { api, cache, pipelineSlug } = settings;
  if (cache.kind === 'buildkite')
    return metaDataStore(services.agent, new Builds(services.openApi(api), settings));
  if (pipelineSlug === undefined) throw new Error('BUILDKITE_PIPELINE_SLUG is not set');
  return services.openTable(cache.table, pipelineSlug);
}
