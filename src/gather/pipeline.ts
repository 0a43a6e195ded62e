import { neverCached } from '../compute/decide/advice.js';
import { statusesToReport } from '../compute/decide/statuses.js';
import { runsAsHashed } from '../compute/evidence/hash-trust.js';
import { hashVariables } from '../compute/evidence/hash-variables.js';
import { newRecord } from '../compute/evidence/new-record.js';
import { encodeRecord } from '../compute/evidence/record-format.js';
import { keyedComponents, recordSteps, statusSteps } from '../compute/evidence/steps.js';
import { merge, type MergeInput } from '../compute/merge/merge.js';
import { HASH_VARIABLE, variableSuffix } from '../compute/config/switches.js';
import type { Pipeline } from '../model/pipeline/pipeline.js';
import { warningAt } from '../model/problems/problem.js';
import { suggest } from '../model/problems/suggest.js';
import type { Analysis } from './analyse.js';

export interface PipelineWithRecord {
  pipeline: Pipeline;
  /** Undefined where there is none left to write. */
  record: RecordToWrite | undefined;
}

export interface RecordToWrite {
  metaData: [key: string, value: string][];
  /** Without it, the build would be taken to vouch for more than it does. */
  isVital: boolean;
  /** Without it or its step, the build would be taken for one that we did not generate. */
  needsTrace: boolean;
  /** The pipeline with a step that writes it. */
  inStep(): Pipeline;
}

/** The pipeline for an analysis, to whose problems it adds its own. Throws MonofoError. */
export async function makePipeline(analysis: Analysis): Promise<PipelineWithRecord> {
  const { settings, facts, outcome, cache, history, problems } = analysis;
  const { catalog, base } = facts;
  const hashedRuns = runsAsHashed(outcome, facts);
  // A fork's code must not make other builds skip.
  const isToTable = settings.cache.kind === 'dynamodb' && !settings.isFork;
  const toTable = new Set(
    [...hashedRuns].filter((one) => isToTable && one.pure && neverCached(one).length === 0),
  );
  await cache.hash(toTable);
  const input: MergeInput = {
    ...{ settings, catalog, base, outcome },
    hashes: new Map([...facts.digests].flatMap(([one, { hash }]) => (toTable.has(one) ? [[one, hash]] : []))),
    keyed: settings.inBuildkite ? keyedComponents(outcome, facts) : new Set(),
    env: await hashValues(analysis),
    // Another folder's generator has taken the usual keys.
    keySuffix: history.isSecondGenerator ? `-${history.componentSet}` : '',
    ownSteps: statusSteps(statusesToReport(outcome)),
  };
  const { pipeline, ...printed } = merge(input, problems);

  const cacheDays = settings.cache.kind === 'buildkite' ? settings.cache.ttlDays : undefined;
  const record = { ...newRecord(outcome, facts, printed, hashedRuns), cacheDays };
  const isVital = record.pending.length + record.stale.length > 0;
  if (!settings.inBuildkite && !isVital) return { pipeline, record: undefined };
  await history.identify();
  const metaData = encodeRecord(record, history.componentSet);
  const inStep = () =>
    merge({ ...input, ownSteps: [...input.ownSteps, ...recordSteps(metaData, isVital)] }, []).pipeline;
  // A container may have been given too few variables to look like a job, and its pipeline still be uploaded.
  if (!settings.inBuildkite) return { pipeline: inStep(), record: undefined };
  return { pipeline, record: { metaData, isVital, needsTrace: facts.context.isSpecial, inStep } };
}

/** The `MONOFO_HASH_<NAME>` that component files mention. Rejects where git cannot tell what the files are. */
async function hashValues({ facts: { catalog }, cache: { hashes }, problems }: Analysis) {
  const variables = [...hashVariables(catalog)];
  await hashes.add(variables.flatMap(([, { of }]) => of ?? []));
  const values: Record<string, string> = {};
  for (const [name, mention] of variables) {
    if (mention.of) values[name] = hashes.known.get(mention.of)?.hash ?? '';
    else {
      const known = catalog.components.map((one) => HASH_VARIABLE + variableSuffix(one.name));
      const { source } = mention.in.place;
      const place = { source, offset: Math.max(0, source.text.indexOf(name)) };
      problems.push(warningAt(place, `${name} names no component, so it is not set`, suggest(name, known)));
    }
  }
  return values;
}
