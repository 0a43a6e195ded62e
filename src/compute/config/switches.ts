import { isAscii } from '../../model/ascii.js';
import type { Env } from '../../model/pipeline/expand.js';

export const DISCOVERY_VARIABLES = ['PIPELINE_FILE_GLOB', 'PIPELINE_FILE_IGNORE_GLOB'];

/** With a component's `<NAME>` after it, this is the variable that holds its hash. */
export const HASH_VARIABLE = 'MONOFO_HASH_';

export function isOn(value: string | undefined): value is string {
  return value !== undefined && !/^(0|false|no|off)?$/i.test(value.trim());
}

/** The `<NAME>` of `PIPELINE_RUN_<NAME>`. */
export function variableSuffix(name: string): string {
  return name.toUpperCase().replace(isAscii(name) ? /[^A-Z\d]/g : /[^\p{L}\p{N}]/gu, '_');
}

/** Whether these variables can hold back a component that has changes. */
export function holdsBack(env: Env): boolean {
  return Object.entries(env).some(
    ([name, value]) => /^(PIPELINE_NO_RUN_.+|PIPELINE_RUN_ONLY|CI_TARGET)$/.test(name) && isOn(value),
  );
}
