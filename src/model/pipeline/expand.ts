import { InputError } from '../problems/input-error.js';

/** Environment variables, in the shape of `process.env`. */
export type Env = Readonly<Record<string, string | undefined>>;

const MAX_NESTING = 100;
/** Characters of variables' values, counted at each use. */
const MAX_USED = 50_000_000;
const NAME_START = /\p{L}/uy;
const NAME_END = /[^\p{L}\p{N}_]/gu;
const SUBSTRING = /:\s*([-+]?\d+)\s*(?::\s*([-+]?\d+)\s*)?\}/y;
const SPECIAL = /[$\\}]/g;

/** Expands `$VAR` and its kin as `buildkite-agent pipeline upload` does. Throws InputError. */
export function expand(text: string, env: Env): string {
  return expanderOf(env)(text);
}

/** `expand` for many texts, which share one limit on how much they may grow. */
export function expanderOf(env: Env): (text: string) => string {
  let used = 0;
  const lookUp = (name: string) => {
    const value = env[name];
    if (typeof value !== 'string') return undefined;
    used += value.length;
    if (used > MAX_USED) throw new InputError('variables expand without bound');
    return value;
  };
  return (text) => (text.includes('$') ? new Expander(text, lookUp).until(0, true) : text);
}

/** Why the agent would refuse a text whatever its variables hold, if it would. */
export function expansionFault(text: string): string | undefined {
  try {
    new Expander(text, () => undefined).until(0, false);
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** Text that the agent's expansion turns back into `text`. */
export function escapeExpansion(text: string): string {
  // An odd backslash would claim the `$` after it. Only a closing brace can part them and leave no trace,
  // so the backslash becomes the default of a variable that nobody sets.
  return text.replace(/\\+\$?|\$/g, (run) => {
    if (!run.endsWith('$')) return run;
    return run.length % 2 === 1 ? `${run}$` : `${run.slice(0, -2)}\${MONOFO_BACKSLASH:-\\}$$`;
  });
}

class Expander {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly lookUp: (name: string) => string | undefined,
  ) {}

  /** Reads to the end or, when nested, to a closing brace. What is not `live` is only checked. */
  until(depth: number, live: boolean): string {
    const { text } = this;
    if (depth > MAX_NESTING) throw new InputError(`\${…} is nested more than ${MAX_NESTING} deep`);
    let result = '';
    for (;;) {
      SPECIAL.lastIndex = this.at;
      const next = SPECIAL.exec(text)?.index ?? text.length;
      result += text.slice(this.at, next);
      this.at = next;
      if (next === text.length || (depth > 0 && text[next] === '}')) return result;
      result += this.special(depth, live);
    }
  }

  private special(depth: number, live: boolean): string {
    if (this.take('\\\\')) return '\\\\';
    if (this.take('\\$') || this.take('$$')) return '$';
    if (this.take('${')) return this.braced(depth, live);
    const character = this.text.charAt(this.at++);
    const name = character === '$' ? this.name() : undefined;
    return name === undefined ? character : (this.lookUp(name) ?? '');
  }

  private braced(depth: number, live: boolean): string {
    const name = this.name();
    if (name === undefined) throw new InputError('a name that starts with a letter must follow ${');
    const value = this.lookUp(name);
    if (this.take('}')) return value ?? '';

    const operator = [':-', '-', '?'].find((candidate) => this.take(candidate));
    if (operator === undefined) {
      const [, offset, length] = this.match(SUBSTRING) ?? [];
      if (offset === undefined) throw new InputError(`\${${name} must go on with }, :-, -, ? or :offset`);
      return substring(value ?? '', Number(offset), length === undefined ? undefined : Number(length));
    }
    const isMissing = value === undefined || (operator === ':-' && value === '');
    const fallback = this.until(depth + 1, live && isMissing);
    if (!this.take('}')) throw new InputError(`\${${name} is not closed`);
    if (!isMissing) return value;
    if (operator === '?' && live) throw new InputError(`$${name}: ${fallback || 'not set'}`);
    return fallback;
  }

  private name(): string | undefined {
    const start = this.at;
    if (!this.match(NAME_START)) return undefined;
    NAME_END.lastIndex = this.at;
    this.at = NAME_END.exec(this.text)?.index ?? this.text.length;
    return this.text.slice(start, this.at);
  }

  private take(token: string): boolean {
    const found = this.text.startsWith(token, this.at);
    if (found) this.at += token.length;
    return found;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }
}

function substring(value: string, offset: number, length: number | undefined): string {
  const bytes = Buffer.from(value);
  const clamp = (index: number) => Math.min(Math.max(index, 0), bytes.length);
  const from = clamp(offset < 0 ? bytes.length + offset : offset);
  const to = length === undefined ? bytes.length : clamp(length < 0 ? bytes.length + length : from + length);
  return bytes.toString('utf8', from, Math.max(from, to));
}
