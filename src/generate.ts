import { resolve } from 'node:path';
import { plannedBase, planOf } from './compute/decide/plan.js';
import type { Plan } from './compute/decide/plan-format.js';
import { withHost } from './edge/host.js';
import { analyse, type Question } from './gather/analyse.js';
import { makePipeline } from './gather/pipeline.js';
import type { Env } from './model/pipeline/expand.js';
import { type Pipeline, stringify } from './model/pipeline/pipeline.js';
import { diagnose, type Diagnostic } from './model/problems/diagnostic.js';

export interface GenerateOptions {
  /** Default: the process's. */
  cwd?: string;
  /** Replaces the process's variables, but for `PATH`, which git is found by. */
  env?: Env;
  /** Replaces the look-up of a base. The cache is then off, unless `env` has `MONOFO_CACHE`. */
  changedFiles?: readonly string[];
  /** As `--base`. */
  base?: string;
  /** As `--base-build`. */
  baseBuild?: string;
  /** As `--branch`. */
  branch?: string;
  /** Components made in code. Without a base every component runs, and `changedFiles` is empty. */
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
  warnings: Diagnostic[];
}

/** Decides what runs and merges the pipeline. Prints nothing. Rejects with a MonofoError on bad input. */
export async function generate(options: GenerateOptions = {}): Promise<Generated> {
  const { changedFiles, base, baseBuild, branch, extraComponents } = options;
  const cwd = resolve(options.cwd ?? '');
  const env: Env = {
    PATH: process.env.PATH,
    ...(changedFiles && { MONOFO_CACHE: 'off' }),
    ...(options.env ?? process.env),
  };
  const extra: Question['extra'] =
    extraComponents &&
    (({ branches: { branch, defaultBranch }, choice, changes = [] }) =>
      extraComponents(
        { cwd, env, branch, defaultBranch, base: plannedBase(choice.base) },
        [...new Set(changes.map(({ path }) => path))].sort(),
      ));

  return withHost({ cwd, env, trace: () => undefined }, async (host) => {
    const analysis = await analyse(host, { changedFiles, base, baseBuild, branch, extra });
    const pipeline = await makePipeline(analysis);
    return {
      yaml: stringify(pipeline),
      pipeline,
      plan: planOf(analysis.choice.base, analysis.difference, analysis.outcome),
      warnings: analysis.problems.map(diagnose),
    };
  });
}
