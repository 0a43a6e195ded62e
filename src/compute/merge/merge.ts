import type { Pipeline } from '../../model/pipeline/pipeline.js';
import { everyStep, keyOf, kindOf, type Step } from '../../model/pipeline/step.js';
import { throwIfErrors } from '../../model/problems/diagnostic.js';
import type { Problem } from '../../model/problems/problem.js';
import type { ValueMap } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import type { Settings } from '../config/settings.js';
import { holdsBack } from '../config/switches.js';
import type { Base } from '../decide/base.js';
import type { BuildRecord } from '../decide/build-record.js';
import { bodyOf, type Decision, type Outcome } from '../decide/outcome.js';
import { checkKeys } from './check-keys.js';
import { emitSteps } from './emit.js';
import { mergeEnv } from './env.js';
import { Keys } from './keys.js';
import { layOut } from './layout.js';
import { buildRecordStep, nothingToDoStep, ownStep } from './own-steps.js';
import { restoreSteps } from './restore-steps.js';
import { rewire } from './rewire.js';
import { keepApprovals, narrowTo } from './select.js';
import type { StepNode } from './step-node.js';
import { successSteps } from './success-steps.js';

export interface MergeInput {
  settings: Settings;
  catalog: Catalog;
  base: Base | undefined;
  outcome: Outcome;
  record: BuildRecord;
  /** The cache entries to write, should their components pass. */
  hashes: ReadonlyMap<Component, string>;
  /** Running components whose jobs a later build must recognise: each of their steps gets a key. */
  keyed: ReadonlySet<Component>;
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

/** The pipeline to upload. Throws MonofoError with every problem so far, if any is an error. */
export function merge(input: MergeInput, problems: Problem[]): Merged;
export function merge(input: Omit<MergeInput, 'keyed' | 'env' | 'ownSteps'>, problems: Problem[]): Pipeline;
export function merge(input: Omit<MergeInput, 'keyed' | 'env' | 'ownSteps'>, problems: Problem[]) {
  const merged = mergeAll({ keyed: new Set(), env: {}, ownSteps: [], ...input }, problems);
  return 'keyed' in input ? merged : merged.pipeline;
}

function mergeAll(input: MergeInput, problems: Problem[]): Merged {
  const { settings, catalog, base, outcome, record, hashes, keyed, ownSteps } = input;
  const decisions = [...outcome.decisions.values()];
  const layout = layOut(catalog, (component) => outcome.decisions.get(component)?.run ?? true, problems);
  for (const { component, reason } of decisions) {
    if (reason.kind === 'selected' && reason.steps) narrowTo(component, reason.steps, layout);
  }
  keepApprovals(layout);
  checkKeys(layout, catalog, problems);
  const env = mergeEnv(base, decisions.map(bodyOf), problems, input.env);
  throwIfErrors(problems);

  const copied = decisions.filter(({ copies }) => copies.length > 0);
  const restored = new Set(copied.map(({ component }) => component));
  const isRestored = ({ component, kept, kind }: StepNode) =>
    !kept && (kind === 'command' || kind === 'trigger' || kind === 'unknown') && restored.has(component);
  const { wirings, awaited } = rewire(layout, restored, isRestored);
  const isAwaited = ({ component, isNeeded }: Decision) => isNeeded || awaited.has(component);
  const needed = copied.filter(isAwaited).flatMap(({ copies }) => copies);
  const others = copied.filter((decision) => !isAwaited(decision)).flatMap(({ copies }) => copies);

  const { queue } = settings;
  const keys = new Keys(layout);
  const ownerByKey = new Map(
    layout.all
      .filter(
        ({ kept, kind, component }) => kept && keyed.has(component) && kind !== 'wait' && kind !== 'group',
      )
      .map((node) => [keys.of(node), node.component]),
  );
  const successes = successSteps(hashes, catalog, layout, keys, settings, needed.length > 0);
  const isIdle = !layout.all.some(({ kept, kind }) => kept && kind !== 'wait');
  // With overrides, even an empty record matters: a build that lacks one is no base.
  const hasRecord = record.pending.length + record.stale.length > 0 || holdsBack(settings.env);
  const steps = [
    ...restoreSteps(needed, others, keys, queue),
    ...(isIdle
      ? ownSteps.length > 0
        ? []
        : [nothingToDoStep(keys.fresh('nothing-to-do'), queue)]
      : emitSteps(layout.top, wirings, keys, isRestored)),
    // Last, where no barrier waits for them; their `depends_on` frees them from those above.
    ...successes,
    ...ownSteps.map(({ key, fields, ...step }) =>
      ownStep({ ...step, key: keys.fresh(key), queue }, { depends_on: [], ...fields }),
    ),
    ...(hasRecord ? [buildRecordStep(keys.fresh('monorepo-record-pending'), record, queue)] : []),
  ];
  const notify = decisions.flatMap(({ component, run }) => (run ? component.notify : []));
  const distinct = new Map(notify.map((entry) => [JSON.stringify(entry), entry]));
  const pipeline = { env, ...(distinct.size > 0 && { notify: [...distinct.values()] }), steps };

  const stepsOf: Merged['stepsOf'] = new Map([...keyed].map((component) => [component, []]));
  const otherKeys: string[] = [];
  for (const step of everyStep(steps)) {
    const written = keyOf(step);
    if (written === undefined || ['wait', 'group'].includes(kindOf(step))) continue;
    const [key, owner] = [layout.expandKey(written), ownerByKey.get(written)];
    if (owner) stepsOf.get(owner)?.push({ key, step });
    else otherKeys.push(key);
  }
  return { pipeline, stepsOf, otherKeys };
}
