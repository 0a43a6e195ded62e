import { adviceOnReuse } from '../../compute/decide/advice.js';
import { setupOf } from '../../compute/merge/own-steps.js';
import { decisionLog } from '../../compute/report/decisions.js';
import { analyse } from '../../gather/analyse.js';
import { makePipeline } from '../../gather/pipeline.js';
import { writeRecord } from '../../gather/write-record.js';
import { interpolate, stringify } from '../../model/pipeline/pipeline.js';
import { annotateBuild } from '../annotate.js';
import type { Command } from '../command.js';
import { givenBy } from '../inputs.js';
import { checkUploadSwitches, maxJobsOf, sizeWarnings } from '../upload-options.js';

export const run: Command = async (call) => {
  const { services, terminal, switches, values } = call;
  checkUploadSwitches(call);
  const maxJobs = maxJobsOf(call);
  const analysis = await analyse(services, await givenBy(call));
  const made = await makePipeline(analysis);
  const isDryRun = switches.has('dry-run');
  const { pipeline: merged, written } = await writeRecord(
    isDryRun ? { ...made, record: undefined } : made,
    services.agent,
  );
  const pipeline = switches.has('interpolate') ? interpolate(merged, services.env) : merged;
  terminal.warn(analysis.problems);
  terminal.say(decisionLog(analysis.choice, analysis.outcome, analysis.difference?.unownedFiles));
  const advice = adviceOnReuse(analysis.outcome, analysis.facts);
  if (advice !== undefined) terminal.say(`note: ${advice}`);
  if (switches.has('upload')) {
    const { upload } = await import('../upload.js');
    await upload(pipeline, maxJobs, setupOf(analysis.settings, analysis.facts.catalog.rules), call);
  } else {
    terminal.warn(sizeWarnings(pipeline, maxJobs));
    terminal.result(stringify(pipeline, values.get('format') === 'json' ? 'json' : 'yaml'));
  }
  const isQuiet = switches.has('no-annotate') || isDryRun;
  if (analysis.settings.inBuildkite && !isQuiet) await annotateBuild(analysis, call);
  terminal.warn(await written);
};
