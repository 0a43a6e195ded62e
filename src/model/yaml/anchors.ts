import { QUOTE_IT, YamlError } from './error.js';
import { entriesOf, isMap, setEntry, type Value, type ValueMap } from './value.js';

export const MAX_DEPTH = 100;
/** Characters when written out with aliases expanded: ten times the largest file. */
const MAX_SIZE = 50_000_000;
/** What one value counts for, besides its text and indentation. */
const VALUE_SIZE = 20;

/** A value with what it adds wherever it is put. */
interface Anchored {
  value: Value;
  size: number;
  lines: number;
  height: number;
}

export function tooDeep(offset: number): YamlError {
  return new YamlError(`Values are nested more than ${MAX_DEPTH} deep`, offset, 'Flatten the structure.');
}

/** A text's anchors, and the limits on the depth and size that it may reach through them. */
export class Anchors {
  private readonly named = new Map<string, Anchored | 'open'>();
  private size = 0;
  private lines = 0;
  private deepest = 0;
  private hasAliases = false;

  /** Counts a scalar, or with no text a list or map, against the limits. */
  count(text: string, depth: number, offset: number): void {
    let lines = 1;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
    this.grow(VALUE_SIZE + text.length + lines * depth * 2, lines, depth, offset);
  }

  define(name: string, depth: number, read: () => Value): Value {
    const { size, lines: linesBefore, deepest } = this;
    this.deepest = depth;
    this.named.set(name, 'open');
    const value = read();
    const lines = this.lines - linesBefore;
    // An anchor of the same name inside this one comes later, and so stands.
    if (this.named.get(name) === 'open') {
      const height = this.deepest - depth;
      this.named.set(name, { value, size: this.size - size - lines * depth * 2, lines, height });
    }
    this.deepest = Math.max(deepest, this.deepest);
    return value;
  }

  alias(name: string, depth: number, offset: number): Value {
    const anchored = this.named.get(name);
    if (!anchored) {
      throw new YamlError(`*${name} names no anchor`, offset, `${QUOTE_IT} Else define &${name} above it.`);
    }
    if (anchored === 'open') {
      throw new YamlError(`*${name} contains itself`, offset, `Move it out of &${name}.`);
    }
    const { value, size, lines, height } = anchored;
    this.hasAliases = true;
    this.grow(size + lines * depth * 2, lines, depth + height, offset);
    return value;
  }

  private grow(size: number, lines: number, depth: number, offset: number): void {
    this.size += size;
    this.lines += lines;
    if (depth > this.deepest) this.deepest = depth;
    if (depth > MAX_DEPTH) throw tooDeep(offset);
    if (this.size <= MAX_SIZE) return;
    throw this.hasAliases
      ? new YamlError('Aliases expand without bound', offset, 'Use fewer aliases inside anchors.')
      : new YamlError('There are too many values', offset, 'Split the file.');
  }
}

/** Applies `<<`: adds the keys that `map` lacks, so that earlier merges beat later ones. */
export function mergeInto(
  map: ValueMap,
  merged: Value,
  offset: number,
  onAdd: (key: string, from: ValueMap) => void,
): void {
  if (Array.isArray(merged)) {
    for (const item of merged) mergeInto(map, item, offset, onAdd);
    return;
  }
  if (!isMap(merged)) throw new YamlError('<< takes a map or a list of maps', offset, 'Write <<: *anchor.');
  for (const [key, value] of entriesOf(merged)) {
    if (Object.hasOwn(map, key)) continue;
    setEntry(map, key, value);
    onAdd(key, merged);
  }
}
