import { floatText, Literal, type Scalar, type Value } from './value.js';

const WORDS = new Map<string, Scalar>([
  ...['', '~', 'null', 'Null', 'NULL'].map((word) => [word, null] as const),
  ...['true', 'True', 'TRUE'].map((word) => [word, true] as const),
  ...['false', 'False', 'FALSE'].map((word) => [word, false] as const),
]);
const MAY_BE_NUMBER = /^[-+.\d]/;
const INTEGER = /^([-+]?)(0[xX][\da-fA-F]+|0[oO]?[0-7]+|0[bB][01]+|0|[1-9]\d*)$/;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)([eE][-+]?\d+)?$/;
const NOT_FINITE = /^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$/;
const TIMESTAMP = /^\d{4}-\d\d?-\d\d?([Tt ]\d\d?:\d\d?:\d\d?(\.\d+)?(Z|[-+]\d\d:\d\d)?)?$/;

/** What an unquoted scalar is to the agent, whose dialect (go-yaml) is neither YAML 1.1 nor 1.2. */
export function resolvePlain(source: string): Scalar {
  if (source.length <= 5) {
    const word = WORDS.get(source);
    if (word !== undefined) return word;
  }
  if (!MAY_BE_NUMBER.test(source)) return source;
  if (TIMESTAMP.test(source)) return new Literal(source, source, 'timestamp');
  const text = numberText(source);
  if (text === undefined) return source;
  return text === source && String(Number(source)) === source
    ? Number(source)
    : new Literal(source, text, 'number');
}

function numberText(source: string): string | undefined {
  if (NOT_FINITE.test(source)) {
    return /nan/i.test(source) ? 'NaN' : source.startsWith('-') ? '-Inf' : '+Inf';
  }
  const digits = source.replaceAll('_', '');
  const float = FLOAT.test(digits) ? Number(digits) : NaN;
  return integerText(digits) ?? (Number.isFinite(float) ? floatText(float) : undefined);
}

function integerText(digits: string): string | undefined {
  const [, sign, magnitude] = (digits.length <= 80 && INTEGER.exec(digits)) || [];
  if (magnitude === undefined) return undefined;
  const size = BigInt(magnitude.replace(/^0(?=\d)/, '0o'));
  const integer = sign === '-' ? -size : size;
  return integer >= -(2n ** 63n) && integer < 2n ** 64n ? String(integer) : undefined;
}

/** To the agent `1.0` is a float, and some fields take none. */
export function isFloat(value: Value): boolean {
  if (typeof value === 'number') return !Number.isInteger(value);
  if (!(value instanceof Literal) || value.kind !== 'number') return false;
  return integerText(value.source.replaceAll('_', '')) === undefined;
}
