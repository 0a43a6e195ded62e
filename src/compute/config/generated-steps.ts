import { KEY_FIELDS, KIND_FIELDS } from '../../model/pipeline/step.js';
import { errorAt } from '../../model/problems/problem.js';
import { entriesOf, mapOf, type ValueMap } from '../../model/yaml/value.js';
import type { Fields } from './fields.js';

/** With one of these a generated step could be left out, run twice, or pass without having done its work. */
const OURS = [
  ...[...KEY_FIELDS, ...KIND_FIELDS.filter((field) => field !== 'plugins'), 'type', 'label', 'name', 'steps'],
  ...['depends_on', 'allow_dependency_failure', 'soft_fail', 'parallelism', 'matrix'],
  ...['if', 'if_changed', 'branches', 'skip'],
];

/** `generated_steps`, without what it must not set. */
export function readGeneratedSteps(attributes: Fields): ValueMap {
  for (const key of attributes.keys().filter((one) => OURS.includes(one))) {
    const hint = 'Remove it. Attributes such as agents, image, plugins, env and retry can be set.';
    attributes.problems.push(
      errorAt(attributes.keyPlace(key), `A generated step cannot be given "${key}"`, hint),
    );
  }
  return mapOf(entriesOf(attributes.values).filter(([key]) => !OURS.includes(key)));
}
