import { plannedBase, planOf } from '../compute/decide/plan.js';
import type { Services } from '../edge/services.js';
import { analyse, type AnalysisOptions } from '../gather/analyse.js';
import { Checkout } from '../gather/checkout.js';
import { makePipeline } from '../gather/pipeline.js';
import { stringify } from '../model/pipeline/pipeline.js';
import { diagnose } from '../model/problems/diagnostic.js';
import type { Generated, GenerateOptions } from './types.js';

/** `generate`, on whatever stands for git, the API and the agent. */
export async function generateWith(services: Services, options: GenerateOptions): Promise<Generated> {
  const { changedFiles, base, baseBuild, branch, extraComponents } = options;
  const extra = extraComponents && asking(extraComponents, services);
  const analysis = await analyse(services, { changedFiles, base, baseBuild, branch, extra });
  // The caller may never upload it, so only a step can tell that this build is the one that it describes.
  const made = await makePipeline(analysis);
  const pipeline = made.record?.inStep() ?? made.pipeline;
  return {
    yaml: stringify(pipeline),
    pipeline,
    plan: planOf(analysis.choice.base, analysis.difference, analysis.outcome),
    graph: analysis.facts.catalog.graph,
    warnings: analysis.problems.map(diagnose),
  };
}

function asking(
  make: Required<GenerateOptions>['extraComponents'],
  services: Services,
): AnalysisOptions['extra'] {
  return async ({ branches: { branch, defaultBranch }, choice, changes }) => {
    // An empty list would make code that looks for a changed file skip, just when all must run.
    const paths = changes?.map(({ path }) => path) ?? (await new Checkout(services).files()).paths;
    const base = plannedBase(choice.base);
    return make(
      { cwd: services.cwd, env: { ...services.env }, branch, defaultBranch, base },
      [...new Set(paths)].sort(),
    );
  };
}
