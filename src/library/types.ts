import type { Plan } from '../compute/decide/plan-format.js';
import type { Graph } from '../model/graph/graph.js';
import type { Env } from '../model/pipeline/expand.js';
import type { Pipeline } from '../model/pipeline/pipeline.js';
import type { Diagnostic } from '../model/problems/diagnostic.js';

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
