import { escapeExpansion } from '../../model/pipeline/expand.js';
import { below, type Problem, warningAt } from '../../model/problems/problem.js';
import { entriesOf, mapOf, textOf, type ValueMap } from '../../model/yaml/value.js';
import type { Body } from '../config/component.js';
import { baseEnv, joinEnv } from '../config/env-scope.js';
import type { Base } from '../decide/base.js';

/** The pipeline's `env`: the base, `more` of ours, then each component's in order. */
export function mergeEnv(
  base: Base | undefined,
  bodies: readonly Body[],
  problems: Problem[],
  more: Record<string, string> = {},
): ValueMap {
  const last = new Map<string, { file: string; text: string | undefined }>();
  for (const { env, envPlace } of bodies) {
    for (const [name, value] of entriesOf(env)) {
      const earlier = last.get(name);
      if (earlier && earlier.text !== textOf(value)) {
        const message = `${earlier.file} sets ${name} too, and this value replaces it for the whole build`;
        problems.push(warningAt(below(envPlace, name), message, "Set it in the steps' own env."));
      }
      last.set(name, { file: envPlace.source.file, text: textOf(value) });
    }
  }
  const ours = mapOf(
    Object.entries({ ...baseEnv(base), ...more }).map(([name, id]) => [name, escapeExpansion(id)]),
  );
  return joinEnv([ours, ...bodies.map(({ env }) => env)]);
}
