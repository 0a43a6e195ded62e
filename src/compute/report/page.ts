import { isAscii } from '../../model/ascii.js';
import { shortList } from '../../model/problems/suggest.js';
import { paint, type Tone } from './colour.js';
import { printable } from './text.js';

/** Where a page is shown. */
export interface Screen {
  width: number;
  hasColour: boolean;
  /** No list is cut. */
  showsAll: boolean;
}

export type Cell = string | { text: string; tone: Tone | undefined };

/** A wider cell does not widen its column, and has its line to itself. */
const WIDEST_COLUMN = 34;
const NARROWEST_TEXT = 24;

/** Text for a terminal, in blocks. All that is put on it is made printable, and wrapped between words. */
export class Page {
  private readonly lines: string[] = [];

  constructor(private readonly screen: Screen) {}

  /** Ends a block. */
  gap(): this {
    if (this.lines.at(-1)) this.lines.push('');
    return this;
  }

  text(text: string, tone?: Tone): this {
    return this.table([[{ text, tone }]]);
  }

  /** Every column but the last is aligned; the last wraps below itself. */
  table(rows: readonly Cell[][], indent = '', widest = WIDEST_COLUMN): this {
    const cells = rows.map((row) => row.map(readCell));
    const widths: number[] = [];
    for (const row of cells) {
      row.slice(0, -1).forEach(({ text }, column) => {
        widths[column] = Math.max(widths[column] ?? 0, widthOf(text) > widest ? 0 : widthOf(text));
      });
    }
    for (const row of cells) this.addRow(row, widths, indent);
    return this;
  }

  /** How many of a list's items to show. "And 1 more" would save nothing. */
  room(length: number, most: number): number {
    return this.screen.showsAll || length <= most + 1 ? length : most;
  }

  /** A table of the first items, and a count of the others. */
  list<T>(items: readonly T[], most: number, rowOf: (item: T) => Cell[]): this {
    const room = this.room(items.length, most);
    this.table(items.slice(0, room).map(rowOf), '  ');
    return room < items.length ? this.table([[more(items.length - room)]], '  ') : this;
  }

  /** "a, b and 5 more" */
  names(names: readonly string[], most: number): string {
    return shortList(names, this.room(names.length, most));
  }

  toString(): string {
    return `${this.lines.join('\n').trimEnd()}\n`;
  }

  private addRow(row: ReturnType<typeof readCell>[], widths: readonly number[], indent: string): void {
    const last = row.at(-1) ?? readCell('');
    let [line, start, used] = [indent, indent.length, indent.length];
    row.slice(0, -1).forEach(({ text, tone }, column) => {
      start += (widths[column] ?? 0) + 2;
      const padding = Math.max(2, start - used - widthOf(text));
      line += this.painted(text, tone) + ' '.repeat(padding);
      used += widthOf(text) + padding;
    });
    if (used > start && last.text) {
      this.lines.push(line.trimEnd());
      line = ' '.repeat(start);
    }
    for (const part of wrap(last.text, Math.max(NARROWEST_TEXT, this.screen.width - start))) {
      this.lines.push((line + this.painted(part, last.tone)).trimEnd());
      line = ' '.repeat(start);
    }
  }

  private painted(text: string, tone: Tone | undefined): string {
    return tone && text && this.screen.hasColour ? paint(text, tone) : text;
  }
}

export function dim(text: string): Cell {
  return { text, tone: 'dim' };
}

export function more(count: number): Cell {
  return dim(`… and ${count} more (--all shows them)`);
}

function readCell(cell: Cell): Exclude<Cell, string> {
  const { text, tone } = typeof cell === 'string' ? { text: cell, tone: undefined } : cell;
  return { text: printable(text), tone };
}

/** A path is never broken, so that it can be copied. */
function wrap(text: string, width: number): string[] {
  const [first = '', ...words] = text.split(' ');
  const lines: string[] = [];
  let line = first;
  for (const word of words) {
    if (widthOf(line) + 1 + widthOf(word) <= width) {
      line += ` ${word}`;
    } else {
      lines.push(line);
      line = word;
    }
  }
  return [...lines, line];
}

const DOUBLE_WIDTH = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

function widthOf(text: string): number {
  if (isAscii(text)) return text.length;
  return text.replace(DOUBLE_WIDTH, '..').replace(/\p{M}/gu, '').length;
}
