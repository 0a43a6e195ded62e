import { resolve } from 'node:path';
import { plannedBase, planOf } from '../compute/decide/plan.js';
import type { Plan } from '../compute/decide/plan-format.js';
import { type Host, withHost } from '../edge/host.js';
import { analyse, type Question } from '../gather/analyse.js';
import { Checkout } from '../gather/checkout.js';
import { makePipeline } from '../gather/pipeline.js';
import type { Graph } from '../model/graph/graph.js';
import type { Env } from '../model/pipeline/expand.js';
import { type Pipeline, stringify } from '../model/pipeline/pipeline.js';
import { diagnose, type Diagnostic } from '../model/problems/diagnostic.js';
import { checkOptions } from './options.js';

export interface GenerateOptions {
  /** Default: the process's. */
  cwd?: string;
  /** Replaces the process's variables, but for `PATH` and `HOME`, which git needs. */
  env?: Env;
  /** Replaces the look-up of a base. The cache is then off, unless `env` has `MONOFO_CACHE`. */
  changedFiles?: readonly string[];
  /** As `--base`. */
  base?: string;
  /** As `--base-build`. */
  baseBuild?: string;
  /** As `--branch`. */
  branch?: string;
  /** Components made in code. Without a base, `changedFiles` is every file. */
  extraComponents?: (
    context: BuildContext,
    changedFiles: string[],
  ) => readonly ComponentDefinition[] | Promise<readonly ComponentDefinition[]>;
}

export interface BuildContext {
  cwd: string;
  env: Env;
  branch: string;
  defaultBranch: string;
  base: Plan['base'];
}

/** What a component file holds. */
export interface ComponentDefinition {
  monorepo: { name: string; [key: string]: unknown };
  steps?: readonly unknown[];
  [key: string]: unknown;
}

export interface Generated {
  /** What `monofo-ts pipeline` prints. */
  yaml: string;
  pipeline: Pipeline;
  /** What `monofo-ts plan --json` prints. */
  plan: Plan;
  /** All components by name, skipped ones too, and which come before which. */
  graph: Graph;
  warnings: Diagnostic[];
}

/** Decides what runs and merges the pipeline. Prints nothing. Rejects with a MonofoError on bad input. */
export async function generate(options: GenerateOptions = {}): Promise<Generated> {
  checkOptions(options);
  const { changedFiles, base, baseBuild, branch, extraComponents } = options;
  const cwd = resolve(options.cwd ?? '');
  const env: Env = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    ...(options.env ?? process.env),
    ...(changedFiles && { MONOFO_CACHE: options.env?.MONOFO_CACHE ?? 'off' }),
  };
  return withHost({ cwd, env, trace: () => undefined }, async (host) => {
    const extra = extraComponents && asking(extraComponents, host);
    const analysis = await analyse(host, { changedFiles, base, baseBuild, branch, extra });
    const pipeline = await makePipeline(analysis);
    return {
      yaml: stringify(pipeline),
      pipeline,
      plan: planOf(analysis.choice.base, analysis.difference, analysis.outcome),
      graph: analysis.facts.catalog.graph,
      warnings: analysis.problems.map(diagnose),
    };
  });
}

function asking(make: Required<GenerateOptions>['extraComponents'], host: Host): Question['extra'] {
  return async ({ branches: { branch, defaultBranch }, choice, changes }) => {
    // An empty list would make code that looks for a changed file skip, just when all must run.
    const paths = changes?.map(({ path }) => path) ?? (await new Checkout(host).files()).paths;
    const base = plannedBase(choice.base);
    return make(
      { cwd: host.cwd, env: { ...host.env }, branch, defaultBranch, base },
      [...new Set(paths)].sort(),
    );
  };
}
