import { compilePattern, type Pattern } from '../../model/paths/pattern.js';
import { InputError } from '../../model/problems/input-error.js';
import { below, errorAt, type Place, type Problem } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { isMap, listOf, Literal, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import type { Written } from './component.js';

/** Reads a map's values by type. A wrong one is reported and read as absent, so that all show at once. */
export class Fields {
  constructor(
    readonly values: ValueMap,
    readonly place: Place,
    readonly problems: Problem[],
  ) {}

  /** A key without a value counts as absent. */
  get(key: string): Value | undefined {
    return Object.hasOwn(this.values, key) ? (this.values[key] ?? undefined) : undefined;
  }

  keys(): string[] {
    return Object.keys(this.values);
  }

  keyPlace(key: string): Place {
    return { ...below(this.place, key), onKey: true };
  }

  text(key: string): Written | undefined {
    const value = this.get(key);
    return value === undefined ? undefined : this.written(key, value, below(this.place, key), 'a string');
  }

  /** A list of strings, or one string. */
  texts(key: string): Written[] {
    const value = this.get(key);
    if (value === undefined) return [];
    const expected = 'a string or a list of strings';
    const items = Array.isArray(value)
      ? value.map((item, index) => this.written(key, item, below(this.place, key, index), expected))
      : [this.written(key, value, below(this.place, key), expected)];
    return items.filter((item) => item !== undefined);
  }

  patterns(key: string): Pattern[] {
    return this.texts(key).flatMap(
      (written) =>
        checkedPattern(written, this.problems, () => compilePattern(written.text, written.place)) ?? [],
    );
  }

  /** One of these words. The first is the default. */
  choice<Word extends string>(key: string, words: readonly [Word, ...Word[]]): Word {
    const text = this.text(key)?.text ?? words[0];
    const word = words.find((known) => known === text);
    if (word === undefined) this.refuse(key, `"${words.join('" or "')}"`, suggest(text, words));
    return word ?? words[0];
  }

  flag(key: string, fallback = false): boolean {
    const value = this.get(key) ?? fallback;
    if (typeof value !== 'boolean') this.refuse(key, 'true or false', 'Write one of them, without quotes.');
    return value === true;
  }

  list(key: string): Value[] {
    const value = this.get(key) ?? [];
    if (Array.isArray(value)) return value;
    this.refuse(key, 'a list', 'Start each item with "- ".');
    return [];
  }

  map(key: string): Fields {
    const value = this.get(key) ?? {};
    if (!isMap(value)) this.refuse(key, 'a map', 'Write "key: value" lines, indented below it.');
    return new Fields(isMap(value) ? value : {}, below(this.place, key), this.problems);
  }

  refuse(key: string, expected: string, hint: string): void {
    const message = `"${key}" must be ${expected}, not ${describeValue(this.get(key) ?? null)}`;
    this.problems.push(errorAt(below(this.place, key), message, hint));
  }

  /** Whether all its keys are known. */
  refuseUnknownKeys(known: readonly string[]): boolean {
    const unknown = this.keys().filter((key) => !known.includes(key));
    for (const key of unknown) {
      this.problems.push(errorAt(this.keyPlace(key), `Unknown key "${key}"`, suggest(key, known)));
    }
    return unknown.length === 0;
  }

  /** For a key that is written only to list something. */
  refuseEmpty(key: string, hint: string): void {
    if (listOf(this.get(key)).length > 0) return;
    this.problems.push(errorAt(this.keyPlace(key), `"${key}" lists nothing`, hint));
  }

  private written(key: string, value: Value, place: Place, expected: string): Written | undefined {
    if (typeof value === 'string' && value.trim() !== '') return { text: value, place };
    const hint = textOf(value)?.trim()
      ? 'If it is text, put it in quotes.'
      : 'Write plain text; in quotes, if it starts with a symbol or holds ": ".';
    this.problems.push(errorAt(place, `"${key}" must be ${expected}, not ${describeValue(value)}`, hint));
    return undefined;
  }
}

export function checkedPattern<T>(
  { text, place }: { text: string; place?: Place },
  problems: Problem[],
  compile: () => T,
): T | undefined {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    problems.push(
      errorAt(place, `Cannot use the pattern "${text.slice(0, 100)}": ${error.message}`, error.hint),
    );
    return undefined;
  }
}

export function describeValue(value: Value): string {
  if (value === null || value === '') return 'an empty value';
  if (Array.isArray(value)) return 'a list';
  if (isMap(value)) return 'a map';
  if (value instanceof Literal) return `the ${value.kind} ${value.source}`;
  if (typeof value === 'string') return `the string "${value.slice(0, 60)}"`;
  return typeof value === 'number' ? `the number ${value}` : String(value);
}
