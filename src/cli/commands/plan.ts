import { planOf } from '../../compute/decide/plan.js';
import { planText } from '../../compute/report/plan-text.js';
import { analyse } from '../../gather/analyse.js';
import { makePipeline } from '../../gather/pipeline.js';
import type { Command } from '../command.js';
import { givenBy } from '../inputs.js';
import { screenOf } from '../screen.js';

export const run: Command = async (call) => {
  const { services, terminal, switches } = call;
  const analysis = await analyse(services, await givenBy(call));
  // A plan whose pipeline cannot be made would be a false promise.
  await makePipeline(analysis);
  terminal.warn(analysis.problems);
  if (switches.has('json')) {
    const plan = planOf(analysis.choice.base, analysis.difference, analysis.outcome);
    terminal.result(`${JSON.stringify(plan, null, 2)}\n`);
  } else {
    terminal.show(planText(analysis, screenOf(call)));
  }
};
