import { isMap, type Value, type ValueMap } from '../../model/yaml/value.js';
import { readLargeYaml } from './large-yaml.js';
import { Unreadable, written } from './lock.js';
import { rereading } from './reread.js';

// pnpm and Yarn write one field a line, so their entries can be told apart by indentation alone:
//
//   key:
//     version: 1.0.0        part of `own`
//     dependencies:         a list
//       name: range         a reference
//
// That is several times faster than building a map for each.

const SPACE = 32;
/** A name and its value. Yarn 1 writes no colon between them. */
const PAIR = /("[^"\n]*"|'[^'\n]*'|[^\s"'?][^\s]*?)(?::? +|:(?![^\n]))(.*)/y;
const PLAIN_VALUE = /^(?:"[^"\\]*"|'[^']*'|[^"'{[|>&*!\s](?!.* #).*)$/;

export interface Entry {
  key: string;
  /** The text of its fields, but for the lists and the remarks. */
  own: string;
  references: { list: string; name: string; range: string }[];
}

export interface Layout {
  /** The indentation of the keys. */
  indent: 0 | 2;
  /** The fields that list dependencies. */
  lists: readonly string[];
  /** The fields that say nothing of what is installed. */
  remarks: readonly string[];
}

/** Reads one map of entries, in each revision of a file. `convert` makes of an entry what is worth keeping. */
export class EntryReader<T> {
  private readonly readUsual;

  constructor(
    private readonly layout: Layout,
    private readonly convert: (entry: Entry) => T,
  ) {
    this.readUsual = rereading((text) => this.readOne(text, layout));
  }

  /** Any other way to write the same YAML is parsed in full, and put into the usual one. */
  read(text: string): T[] {
    const { layout } = this;
    const entries =
      this.scan(text) ??
      allOrNone(
        textsOf(inLines(readLargeYaml(text, layout.indent), ''), 0).map((one) =>
          this.readOne(one, { ...layout, indent: 0 }),
        ),
      );
    if (!entries) throw new Unreadable('it has an entry of a form that we do not know');
    return entries;
  }

  /** Undefined for text that is not laid out as usual. */
  scan(text: string): T[] | undefined {
    return allOrNone(this.readUsual(textsOf(text, this.layout.indent)));
  }

  private readOne(text: string, layout: Layout): Scanned<T> {
    const entry = scanEntry(text, layout);
    return typeof entry === 'string' ? entry : this.convert(entry);
  }
}

type Scanned<T> = T | 'blank' | 'unusual';

function allOrNone<T>(scanned: readonly Scanned<T>[]): T[] | undefined {
  return scanned.includes('unusual') ? undefined : (scanned.filter((one) => one !== 'blank') as T[]);
}

function textsOf(text: string, indent: Layout['indent']): string[] {
  // Yarn writes a very long key as "? key", with the colon on the next line.
  const joined = text.includes('\n:\n') ? text.replace(/^\? (.*)\n:$/gm, '$1:') : text;
  return joined.split(indent === 0 ? /\n(?=[^ \n#])/ : /\n(?= {2}[^ \n#])/);
}

function scanEntry(text: string, { indent, lists, remarks }: Layout): Scanned<Entry> {
  let entry: Entry | undefined;
  let field = '';
  let role: 'list' | 'remark' | 'own' | undefined;
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    let at = start;
    while (at < end && text.charCodeAt(at) === SPACE) at++;
    if (at === end || text[at] === '#') continue;
    const depth = at - start - indent;
    if (depth === 0) {
      const colon = text.endsWith(': {}', end) ? end - 4 : end - 1;
      if (text[colon] !== ':') return 'unusual';
      entry = { key: text.slice(at, colon).replace(/["']/g, ''), own: '', references: [] };
      continue;
    }
    if (!entry || depth < 2 || (depth > 2 && !role)) return 'unusual';
    if (depth > 2 && role !== 'list') {
      if (role === 'own') entry.own += text.slice(start - 1, end);
      continue;
    }
    PAIR.lastIndex = at;
    const pair = PAIR.exec(text);
    if (!pair) return 'unusual';
    const name = unquote(pair[1] ?? '');
    const value = pair[2] ?? '';
    if (depth > 2) {
      if (depth !== 4 || !PLAIN_VALUE.test(value)) return 'unusual';
      entry.references.push({ list: field, name, range: unquote(value) });
      continue;
    }
    field = name;
    role = lists.includes(field) ? 'list' : remarks.includes(field) ? 'remark' : 'own';
    if (role === 'list' && value !== '') return 'unusual';
    if (role === 'own') entry.own += `\n${field} ${value}`;
  }
  return entry ?? 'blank';
}

/** A field that has its value on its own line; empty if there is none. */
export function fieldOf({ own }: Entry, name: string): string {
  const start = own.indexOf(`\n${name} `);
  const end = own.indexOf('\n', start + 1);
  return start < 0 ? '' : unquote(own.slice(start + name.length + 2, end < 0 ? undefined : end));
}

function unquote(text: string): string {
  return /^["']/.test(text) ? text.slice(1, -1) : text;
}

function inLines(map: ValueMap, indent: string): string {
  const after = (value: Value) => {
    if (isMap(value)) return `\n${inLines(value, `${indent}  `)}`;
    return value === null ? '\n' : ` ${JSON.stringify(Array.isArray(value) ? value : written(value))}\n`;
  };
  return Object.entries(map)
    .map(([key, value]) => `${indent}${JSON.stringify(key)}:${after(value)}`)
    .join('');
}
