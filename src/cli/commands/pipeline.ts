import { decisionLog } from '../../compute/report/decisions.js';
import { analyse } from '../../gather/analyse.js';
import { makePipeline } from '../../gather/pipeline.js';
import { interpolate, stringify } from '../../model/pipeline/pipeline.js';
import { annotateBuild } from '../annotate.js';
import type { Command } from '../command.js';
import { givenBy } from '../inputs.js';

export const run: Command = async (call) => {
  const { host, terminal, switches, values } = call;
  const analysis = await analyse(host, await givenBy(call));
  const merged = await makePipeline(analysis);
  const pipeline = switches.has('interpolate') ? interpolate(merged, host.env) : merged;
  terminal.warn(analysis.problems);
  terminal.say(decisionLog(analysis.choice, analysis.outcome));
  terminal.result(stringify(pipeline, values.get('format') === 'json' ? 'json' : 'yaml'));
  if (analysis.settings.inBuildkite && !switches.has('no-annotate')) await annotateBuild(analysis, call);
};
