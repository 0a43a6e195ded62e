import { isMap, Literal, type Value } from '../../model/yaml/value.js';

/** Where the two schemes' JSON differs. */
export interface Dialect {
  compareKeys: (a: string, b: string) => number;
  text: (text: string) => string;
  negativeZero: string;
}

/** RFC 8785, which native signatures use. */
export const JCS: Dialect = {
  compareKeys: (a, b) => (a < b ? -1 : Number(a > b)),
  text: (text) => JSON.stringify(wellFormed(text)),
  negativeZero: '0',
};

/** Go's `encoding/json` before 1.22, which the shared-secret scheme uses. */
export const GO = goDialect({});
/** From Go 1.22 on, two control characters are written differently. */
export const NEWER_GO = goDialect({ '\b': '\\b', '\f': '\\f' });

function goDialect(more: Record<string, string>): Dialect {
  const short: Record<string, string> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
  const escape = (character: string) =>
    short[character] ?? more[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return {
    compareKeys: (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)),
    text: (text) => `"${wellFormed(text).replace(/["\\<>&\u2028\u2029]|[^ -\uFFFF]/g, escape)}"`,
    negativeZero: '-0',
  };
}

/** Go reads half of a surrogate pair as U+FFFD, and so does a Buffer. */
function wellFormed(text: string): string {
  return Buffer.from(text).toString();
}

/** Compact JSON with sorted keys, in which every number is a double. */
export function canonicalJson(value: Value, dialect: Dialect): string {
  if (Array.isArray(value)) return `[${value.map((item) => canonicalJson(item, dialect)).join(',')}]`;
  if (isMap(value)) {
    const members = Object.entries(value)
      .sort(([a], [b]) => dialect.compareKeys(a, b))
      .map(([key, item]) => `${dialect.text(key)}:${canonicalJson(item, dialect)}`);
    return `{${members.join(',')}}`;
  }
  if (value instanceof Literal) {
    return canonicalJson(Object.is(Number(value.source), -0) ? -0 : value.toJSON(), dialect);
  }
  if (typeof value === 'string') return dialect.text(value);
  return Object.is(value, -0) ? dialect.negativeZero : String(value);
}
