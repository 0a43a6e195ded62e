import { parse, TomlError } from 'smol-toml';
import { errorAt, type Place, type Problem, type Source } from '../../model/problems/problem.js';
import { decodeText } from '../../model/yaml/decode.js';
import { isMap, type Value, type ValueMap } from '../../model/yaml/value.js';
import type { Written } from '../config/component.js';
import type { RawFile } from '../config/document.js';

/** Throws TomlError. */
export function parseToml(text: string): ValueMap {
  return parse(text, { integersAsBigInt: 'asNeeded' }) as ValueMap;
}

/** A broken file is reported, and read as empty. */
export function readToml({ file, bytes }: RawFile, problems: Problem[]): Table {
  const source = { file, text: decodeText(bytes).text };
  try {
    return new Table(parseToml(source.text), source, 0, problems);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const above = source.text.split('\n', error.line - 1);
    const offset = above.reduce((sum, line) => sum + line.length + 1, error.column - 1);
    const fault = error.message.replace(/^Invalid TOML document: |\n.*/gs, '');
    problems.push(
      errorAt({ source, offset }, `Broken TOML: ${fault}`, 'Check the quotes, brackets and keys.'),
    );
    return new Table({}, source, 0, problems);
  }
}

/** Reads a TOML table's values by type. A wrong one is reported and read as absent. */
export class Table {
  constructor(
    private readonly values: ValueMap,
    private readonly source: Source,
    /** No key of the table stands before this. */
    private readonly offset: number,
    readonly problems: Problem[],
  ) {}

  keys(): string[] {
    return Object.keys(this.values);
  }

  get(key: string): Value | undefined {
    return Object.hasOwn(this.values, key) ? this.values[key] : undefined;
  }

  text(key: string): string | undefined {
    const value = this.get(key);
    if (value === undefined || typeof value === 'string') return value;
    this.refuse(key, 'a string', `Write ${key} = "…".`);
    return undefined;
  }

  texts(key: string): Written[] {
    const value = this.get(key) ?? [];
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) {
      const from = this.offsetOf(key);
      return value.map((text) => ({
        text,
        place: { source: this.source, offset: this.offsetOf(text, from) },
      }));
    }
    this.refuse(key, 'a list of strings', `Write ${key} = ["…"].`);
    return [];
  }

  table(key: string): Table {
    const value = this.get(key) ?? {};
    if (!isMap(value)) this.refuse(key, 'a table', `Write ${key} = { … }, or a [section].`);
    return this.child(key, isMap(value) ? value : {});
  }

  /** The table under a key, or those in a list there. Other values are passed over. */
  tables(key: string): Table[] {
    return [this.get(key)]
      .flat()
      .filter(isMap)
      .map((value) => this.child(key, value));
  }

  placeOf(key: string): Place {
    return { source: this.source, offset: this.offsetOf(key) };
  }

  refuse(key: string, expected: string, hint: string): void {
    this.problems.push(errorAt(this.placeOf(key), `"${key}" must be ${expected}`, hint));
  }

  private child(key: string, values: ValueMap): Table {
    return new Table(values, this.source, this.offsetOf(key), this.problems);
  }

  /** The parser keeps no positions, so this is where the word next stands outside a comment. */
  private offsetOf(word: string, from = this.offset): number {
    const { text } = this.source;
    for (let at = text.indexOf(word, from); at >= 0 && word !== ''; at = text.indexOf(word, at + 1)) {
      const isWhole = !/[\w-]/.test(text.charAt(at - 1) + text.charAt(at + word.length));
      if (isWhole && !text.slice(text.lastIndexOf('\n', at) + 1, at).includes('#')) return at;
    }
    return from;
  }
}
