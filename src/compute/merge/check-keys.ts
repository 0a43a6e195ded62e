import { everyStep, fieldsOf, KEY_FIELDS, keyOf } from '../../model/pipeline/step.js';
import { below, errorAt, type Problem, warningAt } from '../../model/problems/problem.js';
import { nearest } from '../../model/problems/suggest.js';
import type { Catalog } from '../config/catalog.js';
import { areAlternatives } from './groups.js';
import { RESTORE } from './keys.js';
import type { Layout } from './layout.js';
import type { StepNode } from './step-node.js';

/** Finding a near key takes a pass over all keys. */
const MOST_SUGGESTIONS = 50;

/** Keys that stand twice, and dependencies on keys that stand nowhere. */
export function checkKeys(layout: Layout, { components }: Catalog, problems: Problem[]): void {
  for (const [key, owners] of layout.byKey) {
    if (key === RESTORE) {
      problems.push(errorAt(owners[0]?.place, `The key "${key}" is reserved`, 'Choose another key.'));
    }
    if (owners.length > 1) problems.push(...duplicates(key, owners));
  }

  let unknown = 0;
  let excludedKeys: Set<string | undefined> | undefined;
  for (const { dependencies = [], place } of layout.all) {
    for (const { key } of dependencies) {
      if (key === RESTORE || layout.byKey.has(layout.expandKey(key))) continue;
      excludedKeys ??= new Set(components.flatMap(({ skipped }) => everyStep(skipped.steps).map(keyOf)));
      if (excludedKeys.has(key)) continue;
      const near = unknown++ < MOST_SUGGESTIONS ? nearest(key, layout.byKey.keys()) : undefined;
      const hint = `${near === undefined ? '' : `Did you mean "${near}"? `}The build fails unless an earlier upload has it.`;
      problems.push(warningAt(below(place, 'depends_on'), `No file has a step with the key "${key}"`, hint));
    }
  }
}

function duplicates(key: string, owners: readonly StepNode[]): Problem[] {
  const first = owners.find(({ kept }) => kept) ?? owners[0];
  return owners.flatMap((node) => {
    if (!first || node === first) return [];
    const isEmittedTwice = first.kept && node.kept;
    // Groups of different files have been told why they do not merge.
    const isGroups = first.kind === 'group' && node.kind === 'group' && first.component !== node.component;
    if (isGroups || (!isEmittedTwice && areAlternatives(first, node))) return [];
    const message = `The step key "${key}" is already used in ${first.component.file}`;
    const hint = node.component.instance
      ? 'Put {{each.name}} in the key, or {{each.dir}} where folders share a name.'
      : 'A key may stand only once in a build.';
    const field = KEY_FIELDS.find((name) => name in fieldsOf(node.step)) ?? 'key';
    return [(isEmittedTwice ? errorAt : warningAt)(below(node.place, field), message, hint)];
  });
}
