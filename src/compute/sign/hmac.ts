import { createHmac } from 'node:crypto';
import { mapOf } from '../../model/yaml/value.js';
import { canonicalJson, type Dialect, GO } from './canonical-json.js';
import type { Plugin } from './plugins.js';

// The scheme of buildkite-signed-pipeline, byte for byte.

export const SIGNATURE_VARIABLE = 'STEP_SIGNATURE';

export interface SharedKey {
  secret: string;
  buildId: string;
}

export function hmacOf(
  command: string,
  plugins: readonly Plugin[],
  { secret, buildId }: SharedKey,
  dialect: Dialect = GO,
): string {
  const sorted = plugins.toSorted(([a], [b]) => dialect.compareKeys(a, b)).map((plugin) => mapOf([plugin]));
  const message = trim(command) + buildId + (sorted.length > 0 ? canonicalJson(sorted, dialect) : '');
  return `sha256:${createHmac('sha256', secret).update(message).digest('hex')}`;
}

/** As Go does it: `String.trim` would keep U+0085 and take U+FEFF. */
function trim(text: string): string {
  const isSpace = (at: number) => /\p{White_Space}/u.test(text.charAt(at));
  let [start, end] = [0, text.length];
  while (isSpace(start)) start++;
  while (end > start && isSpace(end - 1)) end--;
  return text.slice(start, end);
}
