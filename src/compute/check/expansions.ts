import { expansionFault } from '../../model/pipeline/expand.js';
import { below, errorAt, type Place, type Problem } from '../../model/problems/problem.js';
import { mapStrings, type Value } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';

/** Shell syntax such as `${F%.js}`, at which the agent refuses the whole upload. */
export function refusedExpansions({ components }: Catalog): Problem[] {
  const problems: Problem[] = [];
  const visit = (value: Value, place: Place) =>
    mapStrings(value, (text, path) => {
      const fault = text.includes('${') ? expansionFault(text) : undefined;
      if (fault !== undefined) {
        const hint = 'Write $$ for a $ that is meant for the shell.';
        problems.push(errorAt(below(place, ...path), `The agent cannot expand this: ${fault}`, hint));
      }
      return text;
    });
  for (const body of components.flatMap(({ running, skipped }) => [running, skipped])) {
    visit(body.steps, body.stepsPlace);
    visit(body.env, body.envPlace);
  }
  return problems;
}
