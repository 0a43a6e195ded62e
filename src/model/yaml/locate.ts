import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Pair } from 'yaml';
import { parseTrees } from './read.js';
import type { ValuePath } from './value.js';

/**
 * Finds values in a text by their path. Reading keeps no positions, so that only a file with
 * something to report pays for them.
 */
export function offsetFinder(text: string): (path: ValuePath, onKey: boolean) => number {
  const tree = parseTrees(text).find(({ contents }) => isMap(contents) || isSeq(contents));
  return (path, onKey) => (tree ? offsetIn(tree, path, onKey) : 0);
}

/** A path that leads nowhere gives the last value on the way. */
function offsetIn(tree: Document.Parsed, path: ValuePath, onKey: boolean): number {
  let node: unknown = tree.contents;
  let marked = node;
  for (const segment of path) {
    if (isAlias(node)) node = node.resolve(tree);
    const pair = typeof segment === 'string' ? pairOf(tree, node, segment) : undefined;
    node = pair ? pair.value : isSeq(node) && typeof segment === 'number' ? node.items[segment] : undefined;
    const isOnOneLine = isAlias(node) || (isScalar(node) && node.source !== '');
    marked = (pair && (onKey || !isOnOneLine) ? pair.key : node) ?? marked;
  }
  return (isNode(marked) && marked.range?.[0]) || 0;
}

function pairOf(tree: Document.Parsed, start: unknown, key: string): Pair | undefined {
  const candidates = new Set([start]);
  for (const node of candidates) {
    if (isAlias(node)) candidates.add(node.resolve(tree));
    if (isSeq(node) && node !== start) for (const item of node.items) candidates.add(item);
    if (!isMap(node)) continue;
    const named = (name: string) =>
      node.items.filter((pair) => isScalar(pair.key) && pair.key.value === name);
    const written = named(key).at(-1);
    if (written) return written;
    for (const merge of named('<<')) candidates.add(merge.value);
  }
  return undefined;
}
