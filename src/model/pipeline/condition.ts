// Buildkite's `if` language, evaluated as far as its variables are known.

/** Undefined is a value that we do not know. */
export type Operand = string | number | boolean | null | undefined | RegExp | Operand[];

export interface Variables {
  /** `build.branch` and its kin. */
  named(name: string): Operand;
  /** `build.env("NAME")`. */
  env(name: string): Operand;
  /** What a comparison with an unknown value gives. By default that is unknown too. */
  assume?: boolean;
}

export class UnreadableCondition extends Error {}

const TOKEN =
  /\s+|\/\/.*|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\/(?:\\.|[^/\\])+\/i?|[\w.]+|[=!][=~]|&&|\|\||.)/gs;
const COMPARISONS = ['==', '!=', '=~', '!~', 'includes'];
const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const MAX_TOKENS = 2000;

/** Undefined where the answer rests on something unknown. Throws UnreadableCondition. */
export function evaluate(text: string, variables: Variables): boolean | undefined {
  // Line by line, so that a comment ends with its line.
  const tokens = text
    .split('\n')
    .flatMap((line) => [...line.matchAll(TOKEN)].flatMap(([, token]) => token ?? []));
  if (tokens.length > MAX_TOKENS) throw new UnreadableCondition();
  return new Evaluator(tokens, variables).whole();
}

class Evaluator {
  constructor(
    private readonly tokens: string[],
    private readonly variables: Variables,
  ) {}

  whole(): boolean | undefined {
    const result = this.truth(this.either());
    if (this.tokens.length > 0) throw new UnreadableCondition();
    return result;
  }

  private either(): Operand {
    return this.joined('||', true, () => this.joined('&&', false, () => this.comparison()));
  }

  /** One side that is `decisive` settles it, whatever the other is. */
  private joined(operator: string, decisive: boolean, side: () => Operand): Operand {
    let result = side();
    while (this.take(operator)) {
      const both = [this.truth(result), this.truth(side())];
      result = both.includes(decisive) ? decisive : both.includes(undefined) ? undefined : !decisive;
    }
    return result;
  }

  private comparison(): Operand {
    const left = this.operand();
    const operator = COMPARISONS.find((one) => this.take(one));
    if (operator === undefined) return left;
    const right = this.operand();
    if (left === undefined || right === undefined) return this.variables.assume;
    return holds(left, operator, right) !== operator.startsWith('!');
  }

  private operand(): Operand {
    if (this.take('!')) {
      const value = this.truth(this.operand());
      return value === undefined ? undefined : !value;
    }
    if (this.take('(')) return this.closedBy(')', this.either());
    if (this.take('[')) return this.closedBy(']', this.items());
    const token = this.tokens.shift() ?? '';
    if (/^["']./s.test(token)) return token.slice(1, -1).replace(/\\(["'\\])/g, '$1');
    if (/^\/./.test(token)) return regexOf(token);
    if (/^\d+$/.test(token)) return Number(token);
    if (CONSTANTS.has(token)) return CONSTANTS.get(token);
    if (/^(build\.)?env$/.test(token) && this.take('(')) {
      const name = this.closedBy(')', this.operand());
      return typeof name === 'string' ? this.variables.env(name) : undefined;
    }
    if (/^\w+\.\w/.test(token)) return this.variables.named(token);
    throw new UnreadableCondition();
  }

  private items(): Operand {
    const items: Operand[] = [];
    while (this.tokens[0] !== ']' && (items.length === 0 || this.take(','))) items.push(this.operand());
    return items.includes(undefined) ? undefined : items;
  }

  private truth(value: Operand): boolean | undefined {
    if (value === undefined) return this.variables.assume;
    if (value === null || typeof value === 'boolean') return value === true;
    throw new UnreadableCondition();
  }

  private closedBy(token: string, value: Operand): Operand {
    if (!this.take(token)) throw new UnreadableCondition();
    return value;
  }

  private take(token: string): boolean {
    return this.tokens[0] === token && this.tokens.shift() === token;
  }
}

/** Without the negation of `!=` and `!~`. */
function holds(left: Operand, operator: string, right: Operand): boolean {
  if (operator === 'includes') return Array.isArray(left) && left.some((item) => isLike(item, right));
  if (operator.endsWith('~') !== right instanceof RegExp) throw new UnreadableCondition();
  return isLike(left, right);
}

function isLike(value: Operand, pattern: Operand): boolean {
  return pattern instanceof RegExp ? typeof value === 'string' && pattern.test(value) : value === pattern;
}

/** Syntax that Buildkite's engine has and JavaScript's would misread is refused. */
function regexOf(token: string): RegExp {
  const end = token.lastIndexOf('/');
  try {
    if (!/\\[AzZQhpP]|\[:/.test(token)) return new RegExp(token.slice(1, end), token.slice(end + 1));
  } catch {
    // Refused below.
  }
  throw new UnreadableCondition();
}
