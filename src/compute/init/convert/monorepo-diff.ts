import {
  childrenOf,
  everyStep,
  fieldsOf,
  isTrue,
  KEY_FIELDS,
  keyOf,
  kindOf,
  type Step,
  withFields,
} from '../../../model/pipeline/step.js';
import { below, type Place, type Problem, warningAt } from '../../../model/problems/problem.js';
import { entriesOf, isMap, listOf, textOf, type Value, type ValueMap } from '../../../model/yaml/value.js';
import type { Conversion, Unit } from './unit.js';
import { expandedOnce, uploadedStep } from './uploaded-step.js';
import { readWatches } from './watches.js';

/** The fields of the plugin's step that are passed on to its steps, or that concern only its own job. */
const REPLACEABLE_FIELDS = [
  ...KEY_FIELDS,
  ...['label', 'name', 'plugins', 'if', 'branches', 'depends_on', 'allow_dependency_failure'],
  ...['agents', 'image', 'env', 'priority', 'retry', 'soft_fail', 'timeout_in_minutes'],
];

/** The settings of a step's monorepo-diff plugin, of whichever fork. */
export function pluginOf({ step, place }: Unit): { settings: ValueMap; place: Place } | undefined {
  const { plugins } = fieldsOf(step);
  for (const [index, entry] of listOf(plugins).entries()) {
    for (const [name, settings] of isMap(entry) ? entriesOf(entry) : []) {
      if (!/(^|\/)monorepo-diff[^/]*(#.*)?$/.test(name) || !isMap(settings)) continue;
      return { settings, place: below(place, 'plugins', ...(Array.isArray(plugins) ? [index] : []), name) };
    }
  }
  return undefined;
}

/**
 * The steps that the plugin's step may upload, groups still whole, or why it has to stay.
 * They exist only once it has run, so its conditions become theirs.
 */
export function replacePlugin(outer: Unit, conversion: Conversion): Unit[] | { obstacle: string } {
  const plugin = pluginOf(outer);
  if (!plugin) return [outer];
  const notes: Problem[] = [];
  const settings = expandedOnce(plugin.settings);
  const watched = readWatches(settings, plugin.place, { ...conversion, notes }).map(
    ({ config, place, condition }): Unit => ({ step: uploadedStep(config, settings), place, condition }),
  );
  const obstacle = whyIrreplaceable(outer, settings, watched);
  if (obstacle !== undefined) return { obstacle };
  conversion.notes.push(...notes, ...watched.flatMap(lostFields));

  const always = (step: Step, ...path: (string | number)[]): Unit => {
    return { step, place: below(plugin.place, ...path), condition: outer.condition };
  };
  const hooks = listOf(settings.hooks).flatMap((hook, index) =>
    isMap(hook) && hook.command ? always({ command: hook.command }, 'hooks', index) : [],
  );
  const waits = isTrue(settings.wait) ? [always('wait', 'wait')] : [];
  const fields = fieldsOf(outer.step);
  const notify = listOf(settings.notify).map((entry) => (isMap(entry) ? withIf(entry, fields.if) : entry));
  return [...watched, ...waits, ...hooks].map((unit) => ({
    ...withConditionsOf(fields, unit),
    group: outer.group,
    notify,
  }));
}

function whyIrreplaceable(
  { step, group }: Unit,
  settings: ValueMap,
  watched: readonly Unit[],
): string | undefined {
  const fields = fieldsOf(step);
  const other = Object.keys(fields).find((field) => !REPLACEABLE_FIELDS.includes(field));
  if (other !== undefined) return `it has "${other}"`;
  const plugins = listOf(fields.plugins).flatMap((entry) => (isMap(entry) ? Object.keys(entry) : [entry]));
  if (plugins.length > 1) return 'it has another plugin too';
  if (watched.length === 0) return 'it watches nothing that we can read';

  const steps = everyStep(watched.map((unit) => unit.step));
  if (steps.some((one) => kindOf(one) === 'unknown')) return 'one of its entries makes no step that we know';
  // The plugin drops these from a step, and to heed them would skip more.
  const filter = ['skip', 'if_changed'].find((field) => steps.some((one) => field in fieldsOf(one)));
  if (filter !== undefined) return `one of its steps has "${filter}"`;
  if (group && steps.some((one) => kindOf(one) === 'group')) return 'it uploads a group into a group';
  const keys = steps.flatMap((one) => keyOf(one) ?? []);
  if (new Set(keys).size < keys.length) return 'two of its steps have one key';
  const text = JSON.stringify([steps, settings.hooks]);
  const variable = Object.keys(isMap(fields.env) ? fields.env : {}).find(
    (name) => text.includes(`$${name}`) || text.includes(`\${${name}`),
  );
  return variable === undefined ? undefined : `its steps read ${variable} from its "env"`;
}

/** The plugin drops these, so that they never took effect. */
function lostFields({ step, place }: Unit): Problem[] {
  const fields = [step, ...childrenOf(step)].flatMap((one) => Object.keys(fieldsOf(one)));
  return ['parallelism', 'concurrency', 'timeout_in_minutes']
    .filter((field) => fields.includes(field))
    .map((field) => warningAt(place, `The plugin may have passed over "${field}", which now applies`));
}

/** Buildkite refuses `branches` beside `if`, so a branch filter may have to go to the component. */
function withConditionsOf(outer: ValueMap, unit: Unit): Unit {
  if (!outer.if) return { ...unit, branches: outer.branches };
  const step = unit.step === 'wait' ? { wait: null } : withFields(unit.step, { branches: undefined });
  return { ...unit, step: withIf(step, outer.if), branches: fieldsOf(unit.step).branches };
}

function withIf(map: ValueMap, condition: Value | undefined): ValueMap {
  const [outer, own] = [textOf(condition)?.trim(), textOf(map.if)?.trim()];
  return outer ? withFields(map, { if: own ? `(${outer}) && (${own})` : outer }) : map;
}
