import type { Document, Node, Pair } from 'yaml';
import { yamlPackage } from '../../../model/packages.cjs';
import { readYaml, YamlError } from '../../../model/yaml/read.js';
import { sameValue, type Value, type ValuePath } from '../../../model/yaml/value.js';
import { writeYaml } from '../../../model/yaml/write.js';

/** A value of a new file, and the one in the old file that it was made from. */
export interface Origin {
  to: ValuePath;
  from: ValuePath;
}

const OPTIONS = { schema: 'failsafe', uniqueKeys: false, merge: false } as const;

/** Writes new files with the comments, blank lines and quotes of an old one, where it can. */
export class CommentKeeper {
  private readonly yaml = yamlPackage();
  private readonly old: Document;
  /** An anchor's comments are written at its first use in a file. */
  private readonly copied = new Set<unknown>();

  constructor(text: string) {
    this.old = this.yaml.parseDocument(text, OPTIONS);
  }

  /** The name of the anchor that the value at a path comes from. */
  anchorAt(path: ValuePath): string | undefined {
    const node = this.find(this.old, path)?.value;
    return this.yaml.isAlias(node) ? node.source : this.yaml.isNode(node) ? node.anchor : undefined;
  }

  write(value: Value, origins: readonly Origin[]): string {
    const plain = writeYaml(value);
    if (this.old.errors.length > 0) return plain;
    const document = this.yaml.parseDocument(plain, OPTIONS);
    this.copied.clear();
    for (const { to, from } of origins) {
      const [target, source] = [this.find(document, to), this.find(this.old, from)];
      if (!target || !source) continue;
      if (this.yaml.isPair(target.holder) && this.yaml.isPair(source.holder))
        this.copyComments(target.holder.key, source.holder.key);
      // The comment above a list's first item is filed under the list.
      if (from.at(-1) === 0) this.copyComments(target.value, source.holder);
      this.copy(target.value, source.value);
    }
    this.yaml.visit(document, {
      Collection: (_, { items: [first] }) => {
        const node = this.yaml.isPair(first) ? first.key : first;
        if (this.yaml.isNode(node)) node.spaceBefore = false;
      },
    });
    const text = document.toString({ lineWidth: 0 }).replace(/^ +$/gm, '');
    // `yaml` and the agent differ in what they read, and the meaning comes before the comments.
    return means(text, value) ? text : plain;
  }

  private copy(target: unknown, written: unknown): void {
    const { isMap, isScalar, isSeq } = this.yaml;
    const source = this.resolved(written);
    this.copyComments(target, written);
    if (isScalar(target) && isScalar(source) && target.value === source.value && source.type) {
      target.type = source.type;
    } else if (isSeq(target) && isSeq(source)) {
      target.flow = source.flow === true && target.items.length === source.items.length;
      target.items.forEach((item, index) => this.copy(item, source.items[index]));
    } else if (isMap(target) && isMap(source)) {
      target.flow = source.flow === true && target.items.length === source.items.length;
      for (const { key, value } of target.items) {
        const name = isScalar(key) ? String(key.value) : '';
        // A group's steps have origins of their own.
        const pair = name === 'steps' ? undefined : this.pairOf(source, name);
        this.copyComments(key, pair?.key);
        this.copy(value, pair?.value);
      }
    }
  }

  private copyComments(target: unknown, source: unknown): void {
    if (!this.yaml.isNode(target) || !this.yaml.isNode(source) || this.copied.has(source)) return;
    this.copied.add(source);
    const join = (...comments: Node['comment'][]) => comments.filter(Boolean).join('\n') || null;
    target.commentBefore = join(target.commentBefore, source.commentBefore);
    target.comment = join(target.comment, source.comment);
    if (source.spaceBefore) target.spaceBefore = true;
  }

  /** The node at a path, and the list or the map's entry that holds it. */
  private find(document: Document, path: ValuePath): { value: unknown; holder: unknown } | undefined {
    let found = { value: document.contents as unknown, holder: undefined as unknown };
    for (const segment of path) {
      const parent = this.resolved(found.value);
      const pair = this.pairOf(parent, String(segment));
      if (this.yaml.isSeq(parent)) found = { value: parent.items[Number(segment)], holder: parent };
      else if (pair) found = { value: pair.value, holder: pair };
      else return undefined;
    }
    return found;
  }

  private pairOf(node: unknown, name: string): Pair | undefined {
    const { isMap, isScalar, isSeq } = this.yaml;
    const map = this.resolved(node);
    if (!isMap(map)) return undefined;
    const named = (wanted: string) => map.items.filter(({ key }) => isScalar(key) && key.value === wanted);
    const merged = named('<<').flatMap(({ value }) => (isSeq(value) ? value.items : [value]));
    return named(name).at(-1) ?? merged.map((other) => this.pairOf(other, name)).find(Boolean);
  }

  private resolved(node: unknown): unknown {
    return this.yaml.isAlias(node) ? node.resolve(this.old) : node;
  }
}

function means(text: string, value: Value): boolean {
  try {
    return sameValue(readYaml(text)[0]?.value, value);
  } catch (error) {
    if (error instanceof YamlError) return false;
    throw error;
  }
}
