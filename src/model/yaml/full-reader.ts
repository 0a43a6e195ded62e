import type { Document, ParsedNode, Scalar as ScalarNode, YAMLMap, YAMLSeq } from 'yaml';
import { yamlPackage } from '../packages.cjs';
import { Anchors, mergeInto } from './anchors.js';
import { YamlError } from './error.js';
import { resolvePlain } from './scalar.js';
import { parseTrees } from './syntax-tree.js';
import { setEntry, textOf, type Value, type ValueMap, type ValuePath } from './value.js';

export interface YamlDocument {
  value: Value;
  /** Keys that stand twice in one map. The last value wins, as in the agent. */
  duplicates: { path: ValuePath; offset: number }[];
}

/** Where an entry's key stands, and where its value does if that is a better place to point at. */
interface Offsets {
  key: number;
  value: number;
}

/** The offsets of the entries of lists and maps. */
export type OffsetTable = Map<Value, Map<string | number, Offsets>>;

/** Reads any YAML, fills `table` if there is one, and says what is wrong. Throws YamlError. */
export function readFully(text: string, table?: OffsetTable): YamlDocument[] {
  // One for all documents: they share the limits, and in the agent their anchors too.
  const anchors = new Anchors();
  return parseTrees(text)
    .map((tree) => new Resolver(text, anchors, table).document(tree))
    .filter(({ value }) => value !== null);
}

/** Turns a syntax tree into values: the agent's scalars, aliases and `<<`. */
class Resolver {
  private readonly yaml = yamlPackage();
  private readonly duplicates: YamlDocument['duplicates'] = [];
  private readonly path: (string | number)[] = [];

  constructor(
    private readonly text: string,
    private readonly anchors: Anchors,
    private readonly table: OffsetTable | undefined,
  ) {}

  document({ contents }: Document.Parsed): YamlDocument {
    const value = this.value(contents);
    return { value, duplicates: this.duplicates };
  }

  private value(node: ParsedNode | null): Value {
    if (node === null) return null;
    const depth = this.path.length;
    if (this.yaml.isAlias(node)) return this.anchors.alias(node.source, depth, node.range[0]);
    return node.anchor
      ? this.anchors.define(node.anchor, depth, () => this.content(node))
      : this.content(node);
  }

  private content(node: ScalarNode.Parsed | YAMLSeq.Parsed | YAMLMap.Parsed): Value {
    const { isScalar, isSeq } = this.yaml;
    this.anchors.count(isScalar(node) ? node.source : '', this.path.length, node.range[0]);
    if (isScalar(node)) return scalar(node, sourceOf(node, this.text));
    return isSeq(node) ? this.list(node) : this.map(node);
  }

  private below(segment: string | number, node: ParsedNode | null): Value {
    this.path.push(segment);
    const value = this.value(node);
    this.path.pop();
    return value;
  }

  private list({ items }: YAMLSeq.Parsed): Value[] {
    const list = items.map((item, index) => this.below(index, item));
    this.table?.set(list, new Map(items.map(({ range: [at] }, index) => [index, { key: at, value: at }])));
    return list;
  }

  private map({ items }: YAMLMap.Parsed): ValueMap {
    const { isAlias, isScalar } = this.yaml;
    const map: ValueMap = {};
    const written = new Set<string>();
    const offsets = this.table?.set(map, new Map()).get(map);
    for (const { key: keyNode, value: node } of items) {
      const offset = keyNode.range[0];
      if (isScalar(keyNode) && keyNode.type === 'PLAIN' && keyNode.source === '<<') {
        mergeInto(map, this.below('<<', node), offset, (key, from) => {
          const found = this.table?.get(from)?.get(key);
          if (found) offsets?.set(key, found);
        });
        continue;
      }
      const keyValue = this.below('?', keyNode);
      const key = keyValue === null ? undefined : textOf(keyValue);
      if (key === undefined) {
        throw new YamlError('A key must be text', offset, 'Put a value that starts with {{ in quotes.');
      }
      if (written.has(key)) this.duplicates.push({ path: [...this.path, key], offset });
      written.add(key);
      setEntry(map, key, this.below(key, node));
      const isBesideKey = isAlias(node) || (isScalar(node) && node.source !== '');
      offsets?.set(key, { key: offset, value: isBesideKey ? node.range[0] : offset });
    }
    return map;
  }
}

/** Where the text ends in the last line of a block scalar, `yaml` adds a line break, and the agent does not. */
function sourceOf({ source, type, range }: ScalarNode.Parsed, text: string): string {
  const isLastBlock = (type === 'BLOCK_LITERAL' || type === 'BLOCK_FOLDED') && range[1] >= text.length;
  if (!isLastBlock) return source;
  const lastLine = text.slice(text.lastIndexOf('\n') + 1);
  return /[^ ]/.test(lastLine) ? source.replace(/\n$/, '') : source;
}

function scalar(node: ScalarNode.Parsed, source: string): Value {
  const { tag } = node;
  if (tag === undefined) return node.type === 'PLAIN' ? resolvePlain(source) : source;
  if (/^tag:yaml\.org,2002:(int|float|bool|null|timestamp)$/.test(tag)) return resolvePlain(source);
  if (tag === 'tag:yaml.org,2002:binary') return Buffer.from(source, 'base64').toString();
  if (tag.startsWith('!') && source === '' && node.type === 'PLAIN') {
    throw new YamlError(`YAML reads ${tag} as a tag, not as text`, node.range[0], `Write "${tag}".`);
  }
  return source;
}
