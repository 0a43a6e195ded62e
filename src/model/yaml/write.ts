import { resolvePlain } from './scalar.js';
import { entriesOf, isMap, Literal, type Scalar, type Value, type ValueMap } from './value.js';

// Control characters, the line breaks of YAML 1.1, and halves of surrogate pairs.
const UNPRINTABLE = /[^\t\n -~\xA0-\u2027\u202A-\uD7FF\uE000-\uFEFE\uFF00-\uFFFD\u{10000}-\u{10FFFF}]/u;
const EVERY_UNPRINTABLE = new RegExp(UNPRINTABLE, 'gu');
const NEEDS_QUOTES = /^[^\p{L}/$_(]|[\t\n]|: | #|[: ]$/u;
// Text to the agent, but not to every tool that may read our output.
const OLD_BOOLEAN = /^(y|n|yes|no|on|off)$/i;
const FITS_BLOCK = /^[^\s][^]*[^\s]\n?$/;
/** YAML allows 1,024 characters for a key on the line of its value. */
const MAX_SIMPLE_KEY = 1000;

/** One YAML document that means `value` to the agent. */
export function writeYaml(value: Value): string {
  return `${isBlock(value) ? block(value, '') : inline(value, '  ')}\n`;
}

function isBlock(value: Value): value is Value[] | ValueMap {
  return Array.isArray(value) ? value.length > 0 : isMap(value) && Object.keys(value).length > 0;
}

/** The caller has written the first line's indentation. */
function block(value: Value[] | ValueMap, indent: string): string {
  const deeper = `${indent}  `;
  const lines = Array.isArray(value)
    ? value.map((item) => `- ${isBlock(item) ? block(item, deeper) : inline(item, deeper)}`)
    : entriesOf(value).map(([name, item]) => {
        const text = oneLine(name);
        const key = text.length > MAX_SIMPLE_KEY ? `? ${text}\n${indent}` : text;
        return isBlock(item) ? `${key}:\n${deeper}${block(item, deeper)}` : `${key}: ${inline(item, deeper)}`;
      });
  return lines.join(`\n${indent}`);
}

function inline(value: Value, indent: string): string {
  if (typeof value === 'string') {
    if (!value.includes('\n') || !FITS_BLOCK.test(value) || UNPRINTABLE.test(value)) return oneLine(value);
    const body = value.trimEnd().replace(/\n(?!\n)/g, `\n${indent}`);
    return `${value.endsWith('\n') ? '|' : '|-'}\n${indent}${body}`;
  }
  if (Array.isArray(value)) return '[]';
  if (isMap(value)) return '{}';
  return value instanceof Literal ? value.source : String(value);
}

function oneLine(text: string): string {
  const isPlain =
    !NEEDS_QUOTES.test(text) &&
    !UNPRINTABLE.test(text) &&
    !OLD_BOOLEAN.test(text) &&
    resolvePlain(text) === text;
  return isPlain ? text : quoted(text);
}

function quoted(text: string): string {
  return JSON.stringify(text).replace(
    EVERY_UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Like `JSON.stringify`, but keys keep their written order and long numbers their digits. */
export function writeJson(value: Value): string {
  return `${json(value, '\n')}\n`;
}

function json(value: Value, newline: string): string {
  const deeper = `${newline}  `;
  const wrap = (open: string, items: string[], close: string) =>
    items.length === 0 ? open + close : open + deeper + items.join(`,${deeper}`) + newline + close;
  if (Array.isArray(value)) {
    const items = value.map((item) => json(item, deeper));
    return wrap('[', items, ']');
  }
  if (!isMap(value)) return jsonScalar(value);
  const items = entriesOf(value).map(([key, item]) => `${quoted(key)}: ${json(item, deeper)}`);
  return wrap('{', items, '}');
}

function jsonScalar(value: Scalar): string {
  if (typeof value === 'string') return quoted(value);
  if (!(value instanceof Literal)) return JSON.stringify(value);
  if (typeof value.toJSON() === 'string') return quoted(value.text);
  return /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/.test(value.source) ? value.source : value.text;
}
