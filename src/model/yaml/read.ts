import { type Document, isAlias, isMap as isMapNode, isScalar, isSeq, parseAllDocuments } from 'yaml';
import type { ParsedNode, Scalar as ScalarNode, YAMLMap } from 'yaml';
import { resolvePlain } from './scalar.js';
import { entriesOf, isMap, setEntry, textOf, type Value, type ValueMap, type ValuePath } from './value.js';

export const MAX_DEPTH = 100;
/** Characters after aliases are expanded: ten times the largest file. */
const MAX_EXPANDED_SIZE = 50_000_000;
/** What one value counts for, besides its text. */
const VALUE_SIZE = 20;

export class YamlError extends Error {
  constructor(
    message: string,
    readonly offset: number,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export interface YamlDocument {
  value: Value;
  /** Keys that stand twice in one map. The last value wins, as in the agent. */
  duplicates: { path: ValuePath; offset: number }[];
}

/** The documents of a text that are not empty, read as the Buildkite agent reads them. Throws YamlError. */
export function readYaml(text: string): YamlDocument[] {
  return parseTrees(text)
    .map((tree) => {
      const [error] = tree.errors;
      if (error) throw syntaxError(error.code, error.message, error.pos[0]);
      return new Resolver().document(tree);
    })
    .filter(({ value }) => value !== null);
}

export function parseTrees(text: string): Document.Parsed[] {
  return parseAllDocuments(text, {
    schema: 'failsafe',
    uniqueKeys: false,
    prettyErrors: false,
    merge: false,
  });
}

const QUOTE_IT = 'If this is text, put it in quotes.';
const SYNTAX_HINTS: Record<string, string> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_INDENT: 'Line up the items of one list or map, and close every [ and {.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put text that holds ": " in quotes.',
  MULTILINE_IMPLICIT_KEY: 'Check the indentation, and that each key ends in ": ".',
  BAD_SCALAR_START: QUOTE_IT,
  BAD_ALIAS: QUOTE_IT,
  BAD_DQ_ESCAPE: 'Double the backslash, or use single quotes.',
};

function syntaxError(code: string, message: string, offset: number): YamlError {
  if (code === 'RESOURCE_EXHAUSTION') return tooDeep(offset);
  const hint = SYNTAX_HINTS[code] ?? 'Check the quotes, brackets and indentation here and on the line above.';
  return new YamlError(`Broken YAML: ${message}`, offset, hint);
}

function tooDeep(offset: number): YamlError {
  return new YamlError(`Values are nested more than ${MAX_DEPTH} deep`, offset, 'Flatten the structure.');
}

interface Anchored {
  value: Value;
  size: number;
  height: number;
}

/** Turns a syntax tree into values: the agent's scalars, aliases and `<<`, within the limits. */
class Resolver {
  private readonly anchors = new Map<string, Anchored | 'open'>();
  private readonly duplicates: YamlDocument['duplicates'] = [];
  private readonly path: (string | number)[] = [];
  private size = 0;
  private deepest = 0;

  document(tree: Document.Parsed): YamlDocument {
    return { value: this.value(tree.contents), duplicates: this.duplicates };
  }

  private value(node: ParsedNode | null): Value {
    if (node === null) return null;
    if (isAlias(node)) return this.alias(node.source, node.range[0]);
    if (!node.anchor) return this.content(node);

    const { size, deepest } = this;
    this.deepest = 0;
    this.anchors.set(node.anchor, 'open');
    const value = this.content(node);
    this.anchors.set(node.anchor, { value, size: this.size - size, height: this.deepest - this.path.length });
    this.deepest = Math.max(deepest, this.deepest);
    return value;
  }

  private alias(name: string, offset: number): Value {
    const anchored = this.anchors.get(name);
    if (!anchored) {
      throw new YamlError(`*${name} names no anchor`, offset, `Define &${name} above it. ${QUOTE_IT}`);
    }
    if (anchored === 'open') {
      throw new YamlError(`*${name} contains itself`, offset, `Move it out of &${name}.`);
    }
    this.grow(anchored.size, anchored.height, offset);
    return anchored.value;
  }

  private grow(size: number, height: number, offset: number): void {
    this.size += size;
    this.deepest = Math.max(this.deepest, this.path.length + height);
    if (this.deepest > MAX_DEPTH) throw tooDeep(offset);
    if (this.size > MAX_EXPANDED_SIZE) {
      throw new YamlError('Aliases expand without bound', offset, 'Use fewer aliases inside anchors.');
    }
  }

  private content(node: ParsedNode): Value {
    this.grow(VALUE_SIZE + (isScalar(node) ? node.source.length : 0), 0, node.range[0]);
    if (isScalar(node)) return scalar(node);
    if (isSeq(node)) return node.items.map((item, index) => this.below(index, item));
    return isMapNode(node) ? this.map(node) : null;
  }

  private below(segment: string | number, node: ParsedNode | null): Value {
    this.path.push(segment);
    const value = this.value(node);
    this.path.pop();
    return value;
  }

  private map(node: YAMLMap.Parsed): ValueMap {
    const map: ValueMap = {};
    const written = new Set<string>();
    for (const pair of node.items) {
      const offset = pair.key.range[0];
      if (isScalar(pair.key) && pair.key.type === 'PLAIN' && pair.key.source === '<<') {
        mergeInto(map, this.below('<<', pair.value), offset);
        continue;
      }
      const keyValue = this.below('?', pair.key);
      const key = keyValue === null ? undefined : textOf(keyValue);
      if (key === undefined) {
        throw new YamlError('A key must be text', offset, 'Put a value that starts with {{ in quotes.');
      }
      if (written.has(key)) this.duplicates.push({ path: [...this.path, key], offset });
      written.add(key);
      setEntry(map, key, this.below(key, pair.value));
    }
    return map;
  }
}

// Earlier merges beat later ones; written keys overwrite them all.
function mergeInto(map: ValueMap, merged: Value, offset: number): void {
  if (Array.isArray(merged)) {
    for (const item of merged) mergeInto(map, item, offset);
  } else if (isMap(merged)) {
    for (const [key, value] of entriesOf(merged)) if (!Object.hasOwn(map, key)) setEntry(map, key, value);
  } else {
    throw new YamlError('<< takes a map or a list of maps', offset, 'Write <<: *anchor.');
  }
}

function scalar(node: ScalarNode.Parsed): Value {
  const { tag, source } = node;
  if (tag === undefined) return node.type === 'PLAIN' ? resolvePlain(source) : source;
  if (/^tag:yaml\.org,2002:(int|float|bool|null|timestamp)$/.test(tag)) return resolvePlain(source);
  if (tag === 'tag:yaml.org,2002:binary') return Buffer.from(source, 'base64').toString();
  if (tag.startsWith('!') && source === '' && node.type === 'PLAIN') {
    throw new YamlError(`YAML reads ${tag} as a tag, not as text`, node.range[0], `Write "${tag}".`);
  }
  return source;
}
