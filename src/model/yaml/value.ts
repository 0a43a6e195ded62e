/** Parsed YAML. Values are never changed in place: aliases share them. */
export type Value = Scalar | Value[] | ValueMap;
export type Scalar = string | number | boolean | null | Literal;
export interface ValueMap {
  [key: string]: Value;
}

/** The way from a document's root to one of its values. */
export type ValuePath = readonly (string | number)[];

/** A number or date that JavaScript would not write back as it stood: `0755`, `1.10`, a 20-digit id. */
export class Literal {
  constructor(
    /** As written in the file. */
    readonly source: string,
    /** As the agent reads it: `493` for `0755`. */
    readonly text: string,
    readonly kind: 'number' | 'timestamp',
  ) {}

  toJSON(): number | string {
    return this.kind === 'number' && Number.isFinite(Number(this.text)) ? Number(this.text) : this.text;
  }
}

export function isMap(value: unknown): value is ValueMap {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Literal);
}

/** A scalar as the agent turns it into a string; undefined for anything else. */
export function textOf(value: Value | undefined): string | undefined {
  if (typeof value === 'string') return value;
  if (value === null) return '';
  if (value instanceof Literal) return value.text;
  if (typeof value === 'number' && !Number.isInteger(value)) return floatText(value);
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : undefined;
}

/** As Go prints it: with an exponent of two digits or more, below 0.0001 and from a million up. */
export function floatText(float: number): string {
  if (Object.is(float, -0)) return '-0';
  const size = Math.abs(float);
  const isPlain = size === 0 || (size >= 1e-4 && size < 1e6);
  return isPlain ? String(float) : float.toExponential().replace(/(?<=e[-+])\d$/, '0$&');
}

// Objects list integer keys first, but order carries meaning in `env` and `plugins`.
const writtenOrder = new WeakMap<ValueMap, Set<string>>();

/** Sets a key of a map under construction, whatever the key: `10` keeps its place, `__proto__` is data. */
export function setEntry(map: ValueMap, key: string, value: Value): void {
  const order = writtenOrder.get(map);
  const first = key.charCodeAt(0);
  if (order) order.add(key);
  else if (first >= 48 && first <= 57) writtenOrder.set(map, new Set(Object.keys(map)).add(key));
  if (key === '__proto__') {
    Object.defineProperty(map, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    map[key] = value;
  }
}

/** A map's keys in written order. */
export function keysOf(map: ValueMap): string[] {
  const order = writtenOrder.get(map);
  if (!order) return Object.keys(map);
  return [...new Set([...order, ...Object.keys(map)])].filter((key) => Object.hasOwn(map, key));
}

/** A map's entries in written order. */
export function entriesOf(map: ValueMap): [string, Value][] {
  return writtenOrder.has(map) ? keysOf(map).map((key) => [key, map[key] ?? null]) : Object.entries(map);
}

/** A repeated key keeps its first place and its last value, as in the agent. */
export function mapOf(entries: Iterable<readonly [string, Value]>): ValueMap {
  const map: ValueMap = {};
  for (const [key, value] of entries) setEntry(map, key, value);
  return map;
}

/** A copy in which every string, map keys included, has passed through `change`. */
export function mapStrings(
  value: Value,
  change: (text: string, path: ValuePath) => string,
  path: ValuePath = [],
): Value {
  if (typeof value === 'string') return change(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapStrings(item, change, [...path, index]));
  if (!isMap(value)) return value;
  return mapOf(
    entriesOf(value).map(([key, item]) => {
      const below = [...path, key];
      return [change(key, below), mapStrings(item, change, below)];
    }),
  );
}

/** Deep equality, whatever the order of keys. */
export function sameValue(a: Value | undefined, b: Value | undefined): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => sameValue(item, b[index]));
  }
  if (isMap(a) && isMap(b)) {
    const keys = Object.keys(a);
    return (
      keys.length === Object.keys(b).length &&
      keys.every((key) => Object.hasOwn(b, key) && sameValue(a[key], b[key]))
    );
  }
  return a instanceof Literal && b instanceof Literal ? a.text === b.text : a === b;
}

/** For a key that takes one value or a list of them. */
export function listOf(value: Value | undefined): Value[] {
  return Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
}
