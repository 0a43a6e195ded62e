import { type Env, expand } from '../../model/pipeline/expand.js';
import { InputError } from '../../model/problems/input-error.js';
import { entriesOf, mapOf, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';

/** Several top-level `env` maps as one, in which the later value wins. */
export function joinEnv(maps: readonly ValueMap[]): ValueMap {
  const env = new Map<string, Value>();
  for (const [name, value] of maps.flatMap(entriesOf)) {
    // The agent expands in written order, so a value must stay below the variables that it uses.
    if (textOf(value)?.includes('$') && textOf(env.get(name)) !== textOf(value)) env.delete(name);
    env.set(name, value);
  }
  return mapOf(env);
}

/** The variables that the agent sees once it has gone through these top-level `env` maps. */
export function scopeAfter(env: Env, maps: readonly ValueMap[]): Env {
  const scope: Record<string, string | undefined> = { ...env };
  for (const [name, value] of maps.flatMap(entriesOf))
    scope[name] = expandIfSound(textOf(value) ?? '', scope);
  return scope;
}

/** Text that does not expand stays as it is: the agent reports it, if it gets to see it. */
export function expandIfSound(text: string, env: Env): string {
  try {
    return expand(text, env);
  } catch (error) {
    if (error instanceof InputError) return text;
    throw error;
  }
}

/** What we put first in the pipeline's `env`. */
export function baseEnv(base?: { buildId: string | undefined; commit: string | undefined }) {
  return {
    MONOFO_BASE_BUILD_ID: base?.buildId ?? 'unknown',
    MONOFO_BASE_BUILD_COMMIT: base?.commit ?? 'unknown',
  };
}
