import {
  conditionOf,
  dependenciesOf,
  type Dependency,
  everyStep,
  fieldsOf,
  isBarrier,
  isTrue,
  keyOf,
  kindOf,
  type Step,
  withDependencies,
  withFields,
} from '../../../model/pipeline/step.js';
import { type Names, slugOf } from './names.js';
import type { Unit } from './unit.js';

// A step that uploads others gives them an order, which they have to keep once it is gone.

/**
 * Makes uploaded steps wait for what their uploader did. `depends_on` frees a step from the barrier above it, so
 * a step has to name that barrier where it or its uploader was held by it. Gives the reason where no name would do.
 */
export function inheritOrder(
  uploader: Unit,
  uploaded: readonly Unit[],
  above: readonly Unit[],
  keys: Names,
): string | undefined {
  const mayFail = isTrue(fieldsOf(uploader.step).allow_dependency_failure);
  const inherited = dependenciesOf(uploader.step)?.map((one) => ({
    ...one,
    allowFailure: one.allowFailure || mayFail,
  }));
  const barrier = barrierAbove(uploader, above);
  for (const unit of uploaded) {
    // It waits for everything above, and holds the rest.
    if (kindOf(unit.step) === 'wait') break;
    const isFree = everyStep([unit.step]).some((step) => dependenciesOf(step));
    if (!inherited && !isFree) continue;
    const needed = barrier && !(inherited && dependenciesOf(unit.step)) ? [barrier] : [];
    const isPlain = ({ step, branches }: Unit) => !dependenciesOf(step) && !conditionOf(step) && !branches;
    if (needed.some((one) => uploader.group !== undefined || !isPlain(one)))
      return 'its steps could not name the wait or block above it';
    const added = [
      ...needed.map((one) => ({ key: giveKey(one, keys), allowFailure: mayFail })),
      ...(inherited ?? []),
    ];
    if (inherited || added.length > 0)
      unit.step = withDependencies(unit.step, [...added, ...(dependenciesOf(unit.step) ?? [])]);
  }
  return undefined;
}

function barrierAbove({ group }: Unit, above: readonly Unit[]): Unit | undefined {
  const barriers = above.filter((one) => isBarrier(kindOf(one.step)) && (!one.group || one.group === group));
  // Buildkite ignores a wait beside a block.
  return barriers.findLast((one) => {
    const before = above[above.indexOf(one) - 1];
    return (
      kindOf(one.step) === 'block' || !before || !barriers.includes(before) || kindOf(before.step) !== 'block'
    );
  });
}

function giveKey(unit: Unit, keys: Names): string {
  const known = keyOf(unit.step);
  if (known !== undefined) return known;
  const key = keys.fresh(`${slugOf(unit.step)}-step`);
  unit.step = withFields(unit.step === 'wait' ? { wait: null } : unit.step, { key });
  return key;
}

/** Whoever waited for an uploader waited for all that it uploaded. `successors` has those by its key. */
export function redirect(
  units: readonly Unit[],
  successors: ReadonlyMap<string | undefined, Unit[]>,
  keys: Names,
): void {
  const instead = (one: Dependency) =>
    successors.get(one.key)?.map((unit) => ({ ...one, key: giveKey(unit, keys) })) ?? one;
  const redirected = <T extends Step>(step: T) => {
    const dependencies = dependenciesOf(step) ?? [];
    const isStale = dependencies.some(({ key }) => successors.has(key));
    return isStale ? withDependencies(step, dependencies.flatMap(instead)) : step;
  };
  for (const unit of units) {
    unit.step = redirected(unit.step);
    if (unit.group) unit.group.fields = redirected(unit.group.fields);
  }
}
