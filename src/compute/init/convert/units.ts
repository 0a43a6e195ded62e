import {
  childrenOf,
  fieldsOf,
  keyOf,
  kindOf,
  labelOf,
  type Step,
  withFields,
} from '../../../model/pipeline/step.js';
import { below, type Place, warningAt } from '../../../model/problems/problem.js';
import { readIfChanged } from './if-changed.js';
import { pluginOf, replacePlugin } from './monorepo-diff.js';
import { Names, slugOf } from './names.js';
import { inheritOrder, redirect } from './uploader-order.js';
import type { Conversion, Unit } from './unit.js';

/**
 * A pipeline's steps in order, each with its condition:
 *
 * 1. Groups are opened, and each `if_changed` becomes a condition.
 * 2. A monorepo-diff step gives way to the steps that it may upload, which take its place in the order.
 * 3. Groups get the keys that they need to come together again as they were.
 */
export function unitsOf(steps: readonly Step[], place: Place, conversion: Conversion): Unit[] {
  const written = steps.flatMap((step, index) =>
    open({ step, place: below(place, index), condition: 'always' }, conversion),
  );
  const keys = new Names(JSON.stringify(steps).match(/[\w:.-]+/g) ?? []);
  const units: Unit[] = [];
  const successors = new Map<string | undefined, Unit[]>();
  for (const unit of written) {
    const inner =
      pluginOf(unit) && replace(unit, units, keys, conversion)?.flatMap((one) => open(one, conversion));
    if (inner) successors.set(keyOf(unit.step), inner);
    units.push(...(inner ?? [unit]));
  }
  redirect(units, successors, keys);
  keyGroups(units, keys);
  return units;
}

/** Takes `if_changed` off a step, or the agent would filter again, against another base. */
function open(unit: Unit, conversion: Conversion): Unit[] {
  const { place } = unit;
  const [kind, written] = [kindOf(unit.step), fieldsOf(unit.step).if_changed];
  const step = written === undefined ? unit.step : withFields(unit.step, { if_changed: undefined });
  const isFiltered = (written ?? null) !== null && ['command', 'trigger', 'group'].includes(kind);
  const own = isFiltered ? readIfChanged(written ?? null, below(place, 'if_changed'), conversion) : 'always';
  if (own !== 'always' && unit.condition !== 'always') {
    const message = 'This step needed its group\'s "if_changed" to match too. Now its own is enough';
    conversion.notes.push(warningAt({ ...below(place, 'if_changed'), onKey: true }, message));
  }
  const condition = own === 'always' ? unit.condition : own;
  const children = childrenOf(step);
  if (children.length === 0) return [{ ...unit, step, condition }];
  const group = { fields: withFields(step, { steps: undefined }), place };
  return children.flatMap((child, index) =>
    open({ ...unit, step: child, place: below(place, 'steps', index), group, condition }, conversion),
  );
}

/** Undefined where the plugin's step has to stay. */
function replace(outer: Unit, above: readonly Unit[], keys: Names, conversion: Conversion) {
  const trial: Conversion = { ...conversion, notes: [] };
  const inner = replacePlugin(outer, trial);
  const obstacle = Array.isArray(inner) ? inheritOrder(outer, inner, above, keys) : inner.obstacle;
  if (obstacle === undefined && Array.isArray(inner)) {
    conversion.notes.push(...trial.notes);
    return inner;
  }
  const message = `This step keeps its monorepo-diff plugin, because ${obstacle ?? ''}`;
  conversion.notes.push(warningAt(outer.place, message));
  return undefined;
}

/** Groups of different files merge by key, or else by label. Those whose label does not tell them apart get a key. */
function keyGroups(units: readonly Unit[], keys: Names): void {
  const groups = [...new Set(units.flatMap(({ group }) => group ?? []))];
  const labels = groups.map(({ fields }) => labelOf(fields));
  for (const [index, group] of groups.entries()) {
    const label = labels[index];
    if (keyOf(group.fields) !== undefined) continue;
    if (label !== undefined && labels.indexOf(label) === labels.lastIndexOf(label)) continue;
    group.fields = withFields(group.fields, { key: keys.fresh(`${slugOf(group.fields)}-group`) });
  }
}
