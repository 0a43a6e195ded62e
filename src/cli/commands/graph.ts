import { graphDot, graphJson, graphMermaid } from '../../compute/report/graph-formats.js';
import { graphText } from '../../compute/report/graph-text.js';
import { viewGraph } from '../../compute/report/graph-view.js';
import { WANT_OF_BUILD } from '../../compute/report/local-runs.js';
import { type TimedJob, weigh } from '../../compute/report/weights.js';
import { Builds } from '../../edge/buildkite/builds.js';
import type { Services } from '../../edge/services.js';
import { analyse, type Analysis } from '../../gather/analyse.js';
import { findBranches } from '../../gather/branches.js';
import { messageOf, warning } from '../../model/problems/problem.js';
import { shortList } from '../../model/problems/suggest.js';
import type { Command } from '../command.js';
import { componentNamed, givenBy } from '../inputs.js';
import { screenOf } from '../screen.js';

const FORMATS = new Map([
  ['mermaid', graphMermaid],
  ['dot', graphDot],
  ['json', graphJson],
]);

export const run: Command = async (call) => {
  const { services, terminal, operands, values } = call;
  const analysis = await analyse(services, await givenBy(call));
  const { facts, outcome } = analysis;
  const focus = operands.map((name) => componentNamed(name, facts.catalog));
  const view = viewGraph(facts, outcome, weigh(facts.catalog, await recentJobs(services, analysis)), focus);
  terminal.warn(analysis.problems);

  const format = FORMATS.get(values.get('format') ?? 'text');
  if (!format) {
    terminal.show(graphText(view, screenOf(call)));
    return;
  }
  const local = view.nodes.filter(({ isLocal }) => isLocal).map(({ name }) => name);
  if (local.length > 0) terminal.say(`note: ${shortList(local)}: ${WANT_OF_BUILD}`);
  terminal.result(format(view));
};

async function recentJobs(services: Services, { settings, problems }: Analysis): Promise<TimedJob[][]> {
  const { api, pipelineSlug } = settings;
  if (api.token === undefined || api.organization === undefined || pipelineSlug === undefined) return [];
  try {
    const { defaultBranch } = await findBranches(services, settings, undefined);
    return await new Builds(services.openApi(api), settings).jobsOn(defaultBranch);
  } catch (error) {
    problems.push(warning(`There are no job times, so steps are counted: ${messageOf(error)}`));
    return [];
  }
}
