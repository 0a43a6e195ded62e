import { Anchors, mergeInto } from './anchors.js';
import { YamlError } from './error.js';
import { NeedsFullReader, Scanner } from './fast-scanner.js';
import { resolvePlain } from './scalar.js';
import { setEntry, textOf, type Value, type ValueMap } from './value.js';

// Tabs, control characters, other line breaks than \n, and byte-order marks.
const ODD_CHARACTER = /[^\n -~\xA0-\u2027\u202A-\uFEFE\uFF00-\uFFFF]/;
const DOCUMENT_START = /(?<![^\n])---(?=[ \n])/y;
const DOCUMENT_MARKER = /^(?:---|\.\.\.)/gm;
const DASH = /-(?: +|(?=\n))/y;
// Most keys are a word that can be nothing but text.
const WORD_KEY = /(?!(?:null|true|false):)[a-z][\w-]*(?=:[ \n])/iy;
const COLON = /:(?: +|(?=\n))/y;
const COLON_AFTER_QUOTE = /:/y;
const ANCHOR = /&[\w-]+(?: +|(?=\n))/y;
const ALIAS = /\*[\w-]+/y;
const BLOCK_HEADER = /[|>][-+]?/y;
const MERGE = Symbol('<<');

type Key = string | typeof MERGE;

/**
 * Reads one document in the YAML that people commonly write, many times faster than the full reader and to
 * the same value. Undefined for anything else: it judges no mistake, and leaves every doubt to the full reader.
 */
export function readFast(text: string): Value | undefined {
  if (ODD_CHARACTER.test(text) || text.endsWith(' ')) return undefined;
  try {
    return new FastReader(text).document();
  } catch (error) {
    if (error instanceof NeedsFullReader || error instanceof YamlError) return undefined;
    throw error;
  }
}

/** Each method for a block value ends at the content of the line after that value. */
class FastReader extends Scanner {
  private readonly anchors = new Anchors();

  document(): Value {
    this.toContent();
    if (this.skip(DOCUMENT_START) && !this.nextLine()) throw new NeedsFullReader();
    DOCUMENT_MARKER.lastIndex = this.at;
    if (DOCUMENT_MARKER.test(this.text)) throw new NeedsFullReader();
    const value = this.below(-1, 0, false);
    if (this.indent >= 0) throw new NeedsFullReader();
    return value;
  }

  /** What follows the `key: ` or `- ` of a collection that is indented by `parent`. */
  private value(parent: number, depth: number, inMap: boolean): Value {
    const anchor = this.text[this.at] === '&' ? this.take(ANCHOR) : undefined;
    if (anchor === undefined) return this.content(parent, depth, inMap);
    if (this.text[this.at] === '*') throw new NeedsFullReader();
    return this.anchors.define(anchor.slice(1).trimEnd(), depth, () => this.content(parent, depth, inMap));
  }

  private content(parent: number, depth: number, inMap: boolean): Value {
    const first = this.text[this.at];
    if (first === '\n' || first === '#') {
      this.toContent();
      return this.below(parent, depth, inMap);
    }
    const header = first === '|' || first === '>' ? this.take(BLOCK_HEADER) : undefined;
    return header ? this.counted(this.blockScalar(header, parent), depth) : this.lastOnLine(depth);
  }

  /** A value that starts on a line of its own, or else null. */
  private below(parent: number, depth: number, inMap: boolean): Value {
    const { indent } = this;
    if (indent < parent || (indent === parent && !(inMap && this.isAtDash()))) {
      return resolvePlain(this.counted('', depth));
    }
    const collection = this.collection(indent, depth);
    if (collection) return collection;
    if (!`[{"'`.includes(this.text.charAt(this.at))) throw new NeedsFullReader();
    return this.lastOnLine(depth);
  }

  /** The block list or map that starts here, if one does. */
  private collection(indent: number, depth: number): Value[] | ValueMap | undefined {
    if (this.isAtDash()) return this.list(indent, depth);
    const start = this.at;
    const key = this.key(depth + 1, false);
    if (key !== undefined) return this.map(key, indent, depth);
    this.at = start;
    return undefined;
  }

  private isAtDash(): boolean {
    const { text, at } = this;
    return text[at] === '-' && (text[at + 1] === ' ' || text[at + 1] === '\n');
  }

  private list(indent: number, depth: number): Value[] {
    this.counted('', depth);
    const list: Value[] = [];
    do {
      const dash = this.at;
      this.skip(DASH);
      list.push(this.collection(indent + this.at - dash, depth + 1) ?? this.value(indent, depth + 1, false));
    } while (this.indent === indent && this.isAtDash());
    if (this.indent > indent) throw new NeedsFullReader();
    return list;
  }

  private map(firstKey: Key, indent: number, depth: number): ValueMap {
    this.counted('', depth);
    const builder = new MapBuilder();
    for (let key: Key | undefined = firstKey; key !== undefined; key = this.key(depth + 1, false)) {
      builder.add(key, this.value(indent, depth + 1, true));
      if (this.indent < indent) return builder.map;
      if (this.indent > indent) break;
    }
    throw new NeedsFullReader();
  }

  /** Reads a key and its colon. */
  private key(depth: number, inFlow: boolean): Key | undefined {
    const word = this.take(WORD_KEY);
    if (word !== undefined) {
      this.skip(COLON);
      return this.counted(word, depth);
    }
    const plain = this.plain(inFlow);
    const text = plain ?? this.quoted();
    if (text === undefined) return undefined;
    if (!this.skip(inFlow && plain === undefined ? COLON_AFTER_QUOTE : COLON)) return undefined;
    this.counted(text, depth);
    if (plain === undefined) return text;
    const key = resolvePlain(plain);
    if (key === null) throw new NeedsFullReader();
    return key === '<<' ? MERGE : textOf(key);
  }

  private lastOnLine(depth: number): Value {
    const value = this.inline(depth, false);
    if (!this.nextLine()) throw new NeedsFullReader();
    return value;
  }

  private inline(depth: number, inFlow: boolean): Value {
    const plain = this.plain(inFlow);
    if (plain !== undefined) return resolvePlain(this.counted(plain, depth));
    const quoted = this.quoted();
    if (quoted !== undefined) return this.counted(quoted, depth);
    if (this.text[this.at] === '[') return this.flowList(depth);
    if (this.text[this.at] === '{') return this.flowMap(depth);
    const alias = this.take(ALIAS);
    if (alias === undefined) throw new NeedsFullReader();
    return this.anchors.alias(alias.slice(1), depth, this.at);
  }

  private flowList(depth: number): Value[] {
    this.counted('', depth);
    const list: Value[] = [];
    while (this.hasFlowItem(']')) {
      list.push(this.inline(depth + 1, true));
      if (this.endsFlow(']')) break;
    }
    return list;
  }

  private flowMap(depth: number): ValueMap {
    this.counted('', depth);
    const builder = new MapBuilder();
    while (this.hasFlowItem('}')) {
      const key = this.key(depth + 1, true);
      if (key === undefined) throw new NeedsFullReader();
      this.skipGap();
      builder.add(key, this.inline(depth + 1, true));
      if (this.endsFlow('}')) break;
    }
    return builder.map;
  }

  private counted(text: string, depth: number): string {
    this.anchors.count(text, depth, this.at);
    return text;
  }
}

class MapBuilder {
  readonly map: ValueMap = {};
  /** Keys that `<<` brought, which one written key may still replace. */
  private merged: Set<string> | undefined;

  add(key: Key, value: Value): void {
    if (key === MERGE) {
      mergeInto(this.map, value, 0, (added) => (this.merged ??= new Set()).add(added));
    } else {
      if (Object.hasOwn(this.map, key) && !this.merged?.delete(key)) throw new NeedsFullReader();
      setEntry(this.map, key, value);
    }
  }
}
