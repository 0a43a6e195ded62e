import { entriesOf, isMap, keysOf, Literal, type Scalar, type Value, type ValueMap } from './value.js';

// Control characters, the line breaks of YAML 1.1, and halves of surrogate pairs.
const UNPRINTABLE = /[^\t\n -~\xA0-\u2027\u202A-\uD7FF\uE000-\uFEFE\uFF00-\uFFFD\u{10000}-\u{10FFFF}]/u;
const EVERY_UNPRINTABLE = new RegExp(UNPRINTABLE, 'gu');
// Text stands unquoted only if it is ASCII that starts like a word or a path and holds nothing of YAML's own.
// The words `yes` to `off` are text to the agent, but not to every tool that may read our output.
const NEEDS_QUOTES = /^(?![a-z/$_(])|[^ -~]|: | #|[: ]$|^(?:null|true|false|y|n|yes|no|on|off)$/i;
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
  const newline = `\n${indent}`;
  if (Array.isArray(value)) {
    return value
      .map((item) => `- ${isBlock(item) ? block(item, deeper) : inline(item, deeper)}`)
      .join(newline);
  }
  return keysOf(value)
    .map((name) => {
      const item = value[name] ?? null;
      const text = oneLine(name);
      const key = text.length > MAX_SIMPLE_KEY ? `? ${text}${newline}` : text;
      return isBlock(item) ? `${key}:\n${deeper}${block(item, deeper)}` : `${key}: ${inline(item, deeper)}`;
    })
    .join(newline);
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
  return NEEDS_QUOTES.test(text) ? quoted(text) : text;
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
