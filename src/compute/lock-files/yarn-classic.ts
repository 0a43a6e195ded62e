import type { ValueMap } from '../../model/yaml/value.js';
import { Unreadable } from './lock.js';

const FIELD = /^( {2}| {4})("[^"]*"|[^\s"]+?)(?::| ("(?:[^"\\]|\\.)*"|\S.*))$/;

/** Yarn 1's own format, which looks like YAML without the colons. Throws at a line that does not fit it. */
export function readYarnClassic(text: string): ValueMap {
  if (!/^# yarn lockfile v1/m.test(text.slice(0, 1000))) throw new Unreadable('it states no version');
  const entries: ValueMap = {};
  let entry: ValueMap | undefined;
  let list: ValueMap | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    if (line === '' || line.startsWith('#')) continue;
    if (!line.startsWith(' ') && line.endsWith(':')) {
      const key = line.slice(0, -1).replaceAll('"', '');
      if (Object.hasOwn(entries, key)) throw new Unreadable(`"${key}" stands twice`);
      [entry, list] = [(entries[key] = {}), undefined];
      continue;
    }
    const [, indent, key = '', value] = FIELD.exec(line) ?? [];
    const parent = indent === '  ' ? entry : list;
    if (indent === undefined || !parent) throw new Unreadable(`line ${index + 1} is not as Yarn writes it`);
    parent[unquote(key)] = value === undefined ? (list = {}) : unquote(value);
  }
  return entries;
}

function unquote(text: string): string {
  return text.startsWith('"') ? text.slice(1, -1) : text;
}
