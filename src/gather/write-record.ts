import type { Agent } from '../edge/buildkite/agent.js';
import type { Pipeline } from '../model/pipeline/pipeline.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import type { PipelineWithRecord } from './pipeline.js';

/**
 * Has the agent write the build's record, which takes no job. If that fails, the pipeline gets a step to try again.
 * Only a vital record is waited for: any other is `written` while the pipeline is uploaded.
 */
export async function writeRecord(
  { pipeline, record }: PipelineWithRecord,
  agent: Agent,
): Promise<{ pipeline: Pipeline; written: Promise<Problem[]> }> {
  const writes = record?.metaData.map(([key, value]) => agent.setMetaData(key, value)) ?? [];
  const written = Promise.all(writes).then(
    () => [],
    (error: unknown) => {
      const hint = record?.isVital
        ? 'A step will try again.'
        : 'Later builds will run more, as they cannot rely on this one.';
      return [warning(`Cannot write this build's record: ${messageOf(error)}`, hint)];
    },
  );
  const needsStep = record?.isVital && (await written).length > 0;
  return { pipeline: needsStep ? record.inStep() : pipeline, written };
}
