import { isMap, type Value, type ValueMap } from '../../model/yaml/value.js';
import { readLargeYaml } from './large-yaml.js';
import { Unreadable, written } from './lock.js';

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
const PAIR = /("[^"\n]*"|'[^'\n]*'|[^\s"'?][^\s]*?)(?::? +|:(?=\n))(.*)/y;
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

/** Any other way to write the same YAML is parsed in full, and put into the usual one. */
export function readEntries(text: string, layout: Layout): Entry[] {
  const entries =
    scanEntries(text, layout) ??
    scanEntries(inLines(readLargeYaml(text, layout.indent), ''), { ...layout, indent: 0 });
  if (!entries) throw new Unreadable('it has an entry of a form that we do not know');
  return entries;
}

/** Undefined for text that is not laid out as usual. */
export function scanEntries(lines: string, { indent, lists, remarks }: Layout): Entry[] | undefined {
  // Yarn writes a very long key as "? key", with the colon on the next line.
  const text = `${lines.replace(/^\? (.*)\n:$/gm, '$1:')}\n`;
  const entries: Entry[] = [];
  let entry: Entry | undefined;
  let field = '';
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    let at = start;
    while (text.charCodeAt(at) === SPACE) at++;
    if (at === end || text[at] === '#') continue;
    const depth = at - start - indent;
    if (depth === 0) {
      const colon = text.endsWith(': {}', end) ? end - 4 : end - 1;
      if (text[colon] !== ':') return undefined;
      entries.push((entry = { key: text.slice(at, colon).replace(/["']/g, ''), own: '', references: [] }));
      field = '';
      continue;
    }
    if (!entry || depth < 2 || (depth > 2 && field === '')) return undefined;
    if (depth > 2 && !lists.includes(field)) {
      if (!remarks.includes(field)) entry.own += text.slice(start - 1, end);
      continue;
    }
    PAIR.lastIndex = at;
    const [, name, value = ''] = PAIR.exec(text) ?? [];
    if (name === undefined) return undefined;
    if (depth > 2) {
      if (depth !== 4 || !PLAIN_VALUE.test(value)) return undefined;
      entry.references.push({ list: field, name: unquote(name), range: unquote(value) });
    } else if (lists.includes((field = unquote(name)))) {
      if (value !== '') return undefined;
    } else if (!remarks.includes(field)) {
      entry.own += `\n${field} ${value}`;
    }
  }
  if (new Set(entries.map(({ key }) => key)).size < entries.length)
    throw new Unreadable('an entry stands twice');
  return entries;
}

/** A field that has its value on its own line; empty if there is none. */
export function fieldOf({ own }: Entry, name: string): string {
  const start = own.indexOf(`\n${name} `);
  const end = own.indexOf('\n', start + 1);
  return start < 0 ? '' : unquote(own.slice(start + name.length + 2, end < 0 ? undefined : end));
}

function unquote(text: string): string {
  return text.startsWith('"') || text.startsWith("'") ? text.slice(1, -1) : text;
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
