import { graphDot, graphJson, graphMermaid } from '../../compute/report/graph-formats.js';
import { graphText } from '../../compute/report/graph-text.js';
import { viewGraph } from '../../compute/report/graph-view.js';
import { NO_BASE_BUILD } from '../../compute/report/local-runs.js';
import { weigh } from '../../compute/report/weights.js';
import { analyse } from '../../gather/analyse.js';
import { recentJobs } from '../../gather/job-times.js';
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
  const jobs = await recentJobs(services, analysis.settings, analysis.problems);
  const view = viewGraph(facts, outcome, weigh(facts.catalog, jobs), focus);
  terminal.warn(analysis.problems);

  const format = FORMATS.get(values.get('format') ?? 'text');
  if (!format) {
    terminal.show(graphText(view, screenOf(call)));
    return;
  }
  const local = view.nodes.filter(({ isLocal }) => isLocal).map(({ name }) => name);
  if (local.length > 0) terminal.say(`note: ${shortList(local)}: ${NO_BASE_BUILD}`);
  terminal.result(format(view));
};
