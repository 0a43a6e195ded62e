import { readSettings } from '../../compute/config/settings.js';
import { encodeMetaData, expiryOf, metaDataKey } from '../../compute/evidence/cache-entry.js';
import { failure } from '../../model/problems/diagnostic.js';
import { messageOf } from '../../model/problems/problem.js';
import { type Command, WrongCall } from '../command.js';

const TIMEOUT_MS = 30_000;

export const run: Command = async ({ services, terminal, operands: [component = '', hash = ''] }) => {
  if (!/^[0-9a-f]{64}$/.test(hash))
    throw new WrongCall(`"${hash}" is no hash. "monofo-ts hash NAME" prints one.`);
  const settings = readSettings(services.env);
  const { cache, buildId, isFork, pipelineSlug } = settings;
  if (cache.kind === 'off') throw failure('The cache is off', 'Set MONOFO_CACHE to dynamodb or buildkite.');
  if (buildId === undefined)
    throw failure('BUILDKITE_BUILD_ID is not set', 'Run this in the build that has the artifacts.');
  if (isFork) {
    terminal.say("Nothing is recorded for a fork's pull request.");
    return;
  }
  const named = services.env.BUILDKITE_COMMIT ?? '';
  const commit = /^[0-9a-f]{40,}$/.test(named)
    ? named
    : ((await services.git.resolveCommit('HEAD')) ?? 'unknown');
  const entry = { component, hash, buildId, commit, expiresAt: expiryOf(Date.now(), cache.ttlDays) };
  try {
    if (cache.kind === 'buildkite')
      await services.agent.setMetaData(metaDataKey(component), encodeMetaData(entry));
    else if (pipelineSlug === undefined) throw new Error('BUILDKITE_PIPELINE_SLUG is not set');
    else
      await (
        await services.openTable(cache.table, pipelineSlug)
      ).record(entry, AbortSignal.timeout(TIMEOUT_MS));
  } catch (error) {
    throw failure(`Cannot record ${component} in the ${cache.kind} cache: ${messageOf(error)}`);
  }
  terminal.say(`Recorded ${component} in the ${cache.kind} cache.`);
};
