import { escapeExpansion } from '../../model/pipeline/expand.js';
import { below, type Problem, warningAt } from '../../model/problems/problem.js';
import { entriesOf, mapOf, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import type { Body } from '../config/component.js';
import { baseEnv } from '../config/env-scope.js';
import type { Base } from '../decide/base.js';

/** The pipeline's `env`: the base, then each component's in order. */
export function mergeEnv(base: Base | undefined, bodies: readonly Body[], problems: Problem[]): ValueMap {
  const env = new Map<string, Value>(
    Object.entries(baseEnv(base)).map(([name, id]) => [name, escapeExpansion(id)]),
  );
  const setBy = new Map<string, string>();
  for (const { env: values, envPlace } of bodies) {
    for (const [name, value] of entriesOf(values)) {
      const earlier = setBy.get(name);
      if (earlier !== undefined && textOf(env.get(name)) !== textOf(value)) {
        const message = `${earlier} sets ${name} too, and this value replaces it for the whole build`;
        problems.push(warningAt(below(envPlace, name), message, "Set it in the steps' own env."));
        // The agent expands in written order, so a value must stay below the variables that it uses.
        if (textOf(value)?.includes('$')) env.delete(name);
      }
      env.set(name, value);
      setBy.set(name, envPlace.source.file);
    }
  }
  return mapOf(env);
}
