import type { Agent } from '../edge/buildkite/agent.js';
import type { Pipeline } from '../model/pipeline/pipeline.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import type { PipelineWithRecord } from './pipeline.js';

/**
 * Has the agent write the build's record, which takes no job. Where it is needed, it is waited for, and if it fails
 * the pipeline gets a step to try again. That of a plain push is `written` while the pipeline is uploaded.
 */
export async function writeRecord(
  { pipeline, record }: PipelineWithRecord,
  agent: Agent,
): Promise<{ pipeline: Pipeline; written: Promise<Problem[]> }> {
  const isNeeded = record !== undefined && (record.isVital || record.needsTrace);
  const writes = record?.metaData.map(([key, value]) => agent.setMetaData(key, value)) ?? [];
  const written = Promise.all(writes).then(
    () => [],
    (error: unknown) => {
      const hint = isNeeded
        ? 'A step will try again.'
        : 'Later builds will run more, as they cannot rely on this one.';
      return [warning(`Cannot write this build's record: ${messageOf(error)}`, hint)];
    },
  );
  const needsStep = isNeeded && (await written).length > 0;
  return { pipeline: needsStep ? record.inStep() : pipeline, written };
}
