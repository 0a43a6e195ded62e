import type { Pipeline } from '../../model/pipeline/pipeline.js';
import { everyStep, keyOf, kindOf, type Step } from '../../model/pipeline/step.js';
import { throwIfErrors } from '../../model/problems/diagnostic.js';
import { type Problem, warning } from '../../model/problems/problem.js';
import type { ValueMap } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { expandIfSound, scopeAfter } from '../config/env-scope.js';
import type { Settings } from '../config/settings.js';
import type { Base } from '../decide/base.js';
import { bodyOf, type Outcome } from '../decide/outcome.js';
import { arrange, printStep } from './arrange.js';
import { keyProblems } from './check-keys.js';
import { mergeEnv } from './env.js';
import { addRestores } from './generated/restore-steps.js';
import { successSteps } from './generated/success-steps.js';
import { Keys } from './keys.js';
import { layOut } from './layout.js';
import { NOTHING_TO_DO, type OwnStep, ownStep, setupOf } from './own-steps.js';
import { keepApprovals, narrowTo } from './select.js';
import { everyNode, isJob } from './step-node.js';

export interface MergeInput {
  settings: Settings;
  catalog: Catalog;
  base: Base | undefined;
  outcome: Outcome;
  /** The DynamoDB entries to write, should their components pass. */
  hashes: ReadonlyMap<Component, string>;
  /** Running components whose jobs a later build must recognise: each of their steps gets a key. */
  keyed: ReadonlySet<Component>;
  /** For each key that we make, where another folder's generator has run in this build. */
  keySuffix?: string | undefined;
  /** More variables of ours, for the pipeline's `env`. */
  env: Record<string, string>;
  /** More generated steps, which wait for nothing and hold nothing. Each key is made unique. */
  ownSteps: { key: string; label: string; script: string; fields?: ValueMap }[];
}

/** Keys are as the agent will expand them. */
export interface Merged {
  pipeline: Pipeline;
  /** The printed steps of each keyed component, without waits and groups. */
  stepsOf: Map<Component, { key: string; step: Step }[]>;
  /** The key of every other printed step that can have a job. */
  otherKeys: string[];
}

/** The pipeline to upload, in the order that arrange.ts tells of. Throws MonofoError with every problem so far. */
export function merge(input: MergeInput, problems: Problem[]): Merged {
  const { settings, catalog, base, outcome, hashes, keyed, ownSteps } = input;
  const decisions = [...outcome.decisions.values()];
  const layout = layOut(catalog, (component) => outcome.decisions.get(component)?.run ?? true, problems);
  for (const { component, reason } of decisions) {
    if (reason.kind === 'selected' && reason.steps) narrowTo(component, reason.steps, layout);
  }
  keepApprovals(layout);

  const keys = new Keys(layout, input.keySuffix);
  const keyedJobs = layout.all.filter((node) => node.kept && keyed.has(node.component) && isJob(node));
  const ownerByKey = new Map(keyedJobs.map((node) => [keys.of(node), node.component]));
  const setup = setupOf(settings, catalog.rules);
  const restores = addRestores(layout, decisions, catalog.scope, keys, setup);
  const successes = successSteps(hashes, catalog, layout, keys, settings, restores.steps);
  const arrangement = arrange(layout, catalog, keys, restores, problems);
  const env = mergeEnv(base, decisions.map(bodyOf), problems, input.env);
  const scope = scopeAfter(catalog.env, [env]);
  for (const problem of keyProblems(arrangement, layout, catalog, keys, scope)) problems.push(problem);
  if (settings.cache.lacksCommand && catalog.components.some(({ pure }) => pure)) problems.push(NO_COMMAND);
  throwIfErrors(problems);

  const isIdle = !everyNode(arrangement.tree).some(
    (node) => node.kind !== 'wait' && !restores.steps.includes(node),
  );
  const generated: OwnStep[] = [
    ...restores.carrying,
    ...(isIdle && ownSteps.length === 0 ? [NOTHING_TO_DO] : ownSteps),
    ...successes,
  ];
  const steps = [
    ...(isIdle ? restores.steps : arrangement.tree.top).map((node) => printStep(node, arrangement, keys)),
    // Last, where no barrier waits for them; their `depends_on` frees them from those above.
    ...generated.map(({ key = '', fields, ...step }) =>
      ownStep({ ...step, key: keys.fresh(key), fields: { depends_on: [], ...fields } }, setup),
    ),
  ];
  const notify = decisions.flatMap(({ component, run }) => (run ? component.notify : []));
  const distinct = new Map(notify.map((entry) => [JSON.stringify(entry), entry]));
  const pipeline = { env, ...(distinct.size > 0 && { notify: [...distinct.values()] }), steps };

  const stepsOf: Merged['stepsOf'] = new Map([...keyed].map((component) => [component, []]));
  const otherKeys: string[] = [];
  for (const step of everyStep(steps)) {
    const written = keyOf(step);
    if (written === undefined || !isJob({ kind: kindOf(step) })) continue;
    const [key, owner] = [expandIfSound(written, scope), ownerByKey.get(written)];
    if (owner) stepsOf.get(owner)?.push({ key, step });
    else otherKeys.push(key);
  }
  return { pipeline, stepsOf, otherKeys };
}

const NO_COMMAND = warning(
  "No step could write to DynamoDB, as monofo-ts is not on the agent's PATH, so the cache is in Buildkite's meta-data",
  'Set MONOFO_COMMAND to the command that runs it. Or set MONOFO_CACHE=buildkite, which ends this warning.',
);
