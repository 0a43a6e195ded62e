// Repeated groups are bounded, because each turn takes room on the regular expressions' stack.
const SINGLE_QUOTED = /'[^'\n]*(?:''[^'\n]*){0,9999}'/y;
const DOUBLE_QUOTED = /"[^"\\\n]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\n]*){0,9999}"/y;
// A plain scalar starts with no indicator, ends before ": " or " #", and ends in no space.
const PLAIN =
  /(?:[^-?:,[\]{}#&*!|>'"%@` \n]|-(?![ \n]))[^:#\n]*(?:(?::(?![ \n])|(?<! )#)[^:#\n]*){0,9999}(?<! )/y;
const PLAIN_IN_FLOW =
  /(?:[^-?:,[\]{}#&*!|>'"%@` \n]|-(?=[-\w.]))[^:#\n,[\]{}]*(?:(?::(?![ \n,[\]{}])|(?<! )#)[^:#\n,[\]{}]*){0,9999}(?<! )/y;
const REST_OF_LINE = /(?: +#.*| *)\n/y;
const NEXT_LINE = /\n *(?=[^ \n#])/y;
const COMMENT = /(?<![^ \n])#.*/y;
const BLANKS = /[ \n]*/y;
const SPACES = / */y;

/** Thrown at anything that only the full reader can judge. */
export class NeedsFullReader extends Error {}

/** A place in a text, and the scalars that can be read from there. */
export class Scanner {
  at = 0;
  /** After `nextLine`: the indentation of that line, or -1 at the end of the text. */
  indent = 0;

  /** With a line break at its end, which the patterns count on. */
  readonly text: string;
  private readonly isLastBreakAdded: boolean;

  constructor(text: string) {
    this.isLastBreakAdded = !text.endsWith('\n');
    this.text = this.isLastBreakAdded ? `${text}\n` : text;
  }

  /** Moves past a match of a sticky pattern, if there is one. */
  skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    const found = pattern.test(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  take(pattern: RegExp): string | undefined {
    const start = this.at;
    return this.skip(pattern) ? this.text.slice(start, this.at) : undefined;
  }

  /** Moves past spaces, line breaks and comments. */
  skipGap(): void {
    do this.skip(BLANKS);
    while (this.text[this.at] === '#' && this.skip(COMMENT));
  }

  /** If this line holds nothing more, moves to the content of the next that holds something. */
  nextLine(): boolean {
    const start = this.at;
    if (this.skip(NEXT_LINE)) this.indent = this.at - start - 1;
    else if (this.skip(REST_OF_LINE)) this.toContent();
    else return false;
    return true;
  }

  /** The same, where it is known that nothing but a comment is left. */
  toContent(): void {
    this.skipGap();
    const { text, at } = this;
    this.indent = at === text.length ? -1 : at - text.lastIndexOf('\n', at) - 1;
  }

  /** Moves past an opening bracket or a comma, and past `close` if no item follows. */
  hasFlowItem(close: string): boolean {
    this.at++;
    this.skipGap();
    if (this.text[this.at] !== close) return true;
    this.at++;
    return false;
  }

  /** After an item: moves past `close`, or up to a comma. */
  endsFlow(close: string): boolean {
    this.skipGap();
    if (this.text[this.at] === ',') return false;
    if (this.text[this.at++] !== close) throw new NeedsFullReader();
    return true;
  }

  plain(inFlow: boolean): string | undefined {
    return this.take(inFlow ? PLAIN_IN_FLOW : PLAIN);
  }

  quoted(): string | undefined {
    const quote = this.text[this.at];
    if (quote === "'") return this.take(SINGLE_QUOTED)?.slice(1, -1).replaceAll("''", "'");
    const source = quote === '"' ? this.take(DOUBLE_QUOTED) : undefined;
    return source?.includes('\\') ? (JSON.parse(source) as string) : source?.slice(1, -1);
  }

  /** The text below a header such as `|` or `>-`. Moves on to the next line's content. */
  blockScalar([style, chomping]: string, parentIndent: number): string {
    if (!this.skip(REST_OF_LINE)) throw new NeedsFullReader();
    const { text } = this;
    const indent = this.spacesAhead();
    if (indent <= parentIndent || text[this.at + indent] === '\n') throw new NeedsFullReader();

    let value = '';
    let breaks = 0;
    let lastFolds = false;
    while (this.at < text.length) {
      const spaces = this.spacesAhead();
      const end = text.indexOf('\n', this.at);
      if (this.at + spaces === end) {
        if (spaces > indent) throw new NeedsFullReader();
        breaks++;
      } else {
        if (spaces < indent) break;
        const folds = style === '>' && spaces === indent;
        value += folds && lastFolds ? '\n'.repeat(breaks - 1) || ' ' : '\n'.repeat(breaks);
        value += text.slice(this.at + indent, end);
        lastFolds = folds;
        breaks = 1;
      }
      this.at = end + 1;
    }
    const endsWithoutBreak = this.isLastBreakAdded && this.at === text.length;
    this.toContent();
    return chomping === '-' || endsWithoutBreak ? value : value + '\n'.repeat(chomping === '+' ? breaks : 1);
  }

  private spacesAhead(): number {
    SPACES.lastIndex = this.at;
    SPACES.test(this.text);
    return SPACES.lastIndex - this.at;
  }
}
