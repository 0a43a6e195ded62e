import type { PathList } from './path-index.js';
import { PathSet } from './path-set.js';

// The third kind of mode is a symbolic link's.
const FILE_MODE = '100';
const SUBMODULE_MODE = '160000';

/**
 * The files that git tracks, with their modes and object ids. They stay in the one text that git printed:
 * most are never looked at, and a string for each would cost more than all the deciding.
 */
export class Tree implements PathList {
  readonly files: PathSet;
  /** Where each record starts, and where one more would. */
  private readonly starts = [0];
  private readonly pathStart: number;

  /** Takes the output of `git ls-files --stage -z`: mode, object id, stage, a tab, the path and a NUL. */
  constructor(private readonly text: string) {
    this.pathStart = text.indexOf('\t') + 1;
    const [submodules, links] = [new Set<string>(), new Set<string>()];
    for (let start = 0; start < text.length;) {
      const end = text.indexOf('\0', start + this.pathStart);
      if (end < 0) throw new Error('git printed a list of files that we cannot read');
      if (!text.startsWith(FILE_MODE, start))
        (text.startsWith(SUBMODULE_MODE, start) ? submodules : links).add(
          text.slice(start + this.pathStart, end),
        );
      start = end + 1;
      this.starts.push(start);
    }
    this.files = new PathSet(this, submodules, links);
  }

  /** For records whose order may not be JavaScript's. */
  static sorted(records: readonly string[]): Tree {
    const pathStart = (records[0]?.indexOf('\t') ?? 0) + 1;
    const sorted = records.toSorted((a, b) => (a.slice(pathStart) < b.slice(pathStart) ? -1 : 1));
    return new Tree(sorted.map((record) => `${record}\0`).join(''));
  }

  get length(): number {
    return this.starts.length - 1;
  }

  at(index: number): string | undefined {
    return this.record(index, this.pathStart);
  }

  mayContain(part: string): number[] {
    const { text, starts } = this;
    const found: number[] = [];
    let index = 0;
    for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, starts[index + 1])) {
      while ((starts[index + 1] ?? Infinity) <= at) index++;
      found.push(index);
    }
    return found;
  }

  entryOf(path: string): string | undefined {
    return this.record(this.files.indexOf(path));
  }

  /** The records of paths that are given by their indices in a subset of our files. */
  entriesAt(subset: PathSet, indices: readonly number[]): string[] {
    return indices.map(
      (index) => (subset === this.files ? this.record(index) : this.entryOf(subset.at(index))) ?? '',
    );
  }

  isSymlink(path: string): boolean {
    return this.files.links.has(path);
  }

  objectIdOf(path: string): string | undefined {
    return this.entryOf(path)?.split(' ', 2)[1];
  }

  /** These files, and those of another tree under each name that `namesOf` gives them. */
  including(other: Tree, namesOf: (path: string) => string[]): Tree {
    const added = other.files.paths.flatMap((path, index) =>
      namesOf(path).map((name) => (other.record(index)?.slice(0, other.pathStart) ?? '') + name),
    );
    return Tree.sorted([...this.text.split('\0').slice(0, -1), ...added]);
  }

  private record(index: number, from = 0): string | undefined {
    const start = this.starts[index];
    const next = this.starts[index + 1];
    return start === undefined || next === undefined ? undefined : this.text.slice(start + from, next - 1);
  }
}
