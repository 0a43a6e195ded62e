import { recordable, recordOf } from '../compute/decide/aftermath.js';
import { merge } from '../compute/merge/merge.js';
import type { Pipeline } from '../model/pipeline/pipeline.js';
import type { Analysis } from './analyse.js';

/** The pipeline for an analysis, to whose problems it adds its own. Throws MonofoError. */
export async function makePipeline({
  settings,
  facts,
  outcome,
  cache,
  problems,
}: Analysis): Promise<Pipeline> {
  // A fork's code must not make other builds skip.
  const mayRecord = settings.cache.kind !== 'off' && !settings.isFork;
  const hashes = await cache.hashesToRecord(mayRecord ? recordable(outcome, facts, problems) : []);
  const { catalog, base } = facts;
  return merge({ settings, catalog, base, outcome, record: recordOf(outcome, facts), hashes }, problems);
}
