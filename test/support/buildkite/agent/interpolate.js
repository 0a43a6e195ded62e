import { Refusal } from '../refusal.js';

const NAME = String.raw`\p{L}[\p{L}\p{N}_]*`;
const TOKEN = new RegExp(String.raw`\\\\|\\\$|\$\$|\$(${NAME})|\$\{(${NAME})?(:-|[-?:}])?|[^$\\}]+|.`, 'suy');

/** The agent's expansion of one string. */
export function interpolate(text, env) {
  let position = 0;
  const valueOf = (name) => (Object.hasOwn(env, name) ? env[name] : undefined);
  const unreadable = () => new Refusal(`cannot parse the expansion in ${JSON.stringify(text)}`);

  // Parses to the end, or to the closing brace. Returns a function, as an unused default must not fail.
  function parse(isNested) {
    const parts = [];
    const join = () => parts.map((part) => part()).join('');
    while (position < text.length) {
      TOKEN.lastIndex = position;
      const [token, bareName, bracedName, operator] = TOKEN.exec(text);
      position += token.length;
      if (token === '}' && isNested) return join;
      if (token === '$$' || token === '\\$') parts.push(() => '$');
      else if (bareName) parts.push(() => valueOf(bareName) ?? '');
      else if (token.startsWith('${')) parts.push(parseBraces(bracedName, operator));
      else parts.push(() => token);
    }
    if (isNested) throw unreadable();
    return join;
  }

  function parseBraces(name, operator) {
    if (!name || !operator) throw unreadable();
    const value = valueOf(name);
    if (operator === '}') return () => value ?? '';
    if (operator === ':') {
      const range = /^\s*([-+]?\d+)\s*(?::\s*([-+]?\d+)\s*)?\}/.exec(text.slice(position));
      if (!range) throw unreadable();
      position += range[0].length;
      return () => substring(value ?? '', Number(range[1]), Number(range[2] ?? Infinity));
    }
    const operand = parse(true);
    if (operator === ':-') return () => value || operand();
    if (operator === '-') return () => value ?? operand();
    return () => {
      if (value === undefined) throw new Refusal(`$${name}: ${operand() || 'not set'}`);
      return value;
    };
  }

  return parse(false)();
}

function substring(value, offset, length) {
  const rest = Buffer.from(value).subarray(offset);
  return rest.subarray(0, length).toString();
}

/** Expands a pipeline's keys and values. Its `env` goes first, each entry seen by all later ones: in `env` too. */
export function interpolatePipeline({ env: declared, ...rest }, env) {
  const expanded = {};
  for (const [rawName, value] of Object.entries(declared ?? {})) {
    const name = interpolate(rawName, env);
    env[name] = expanded[name] = interpolate(value, env);
  }
  return { ...(declared && { env: expanded }), ...interpolateValue(rest, env) };
}

function interpolateValue(value, env) {
  if (typeof value === 'string') return interpolate(value, env);
  if (Array.isArray(value)) return value.map((item) => interpolateValue(item, env));
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      interpolate(key, env),
      key === 'signature' ? item : interpolateValue(item, env),
    ]),
  );
}
