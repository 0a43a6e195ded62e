import { PathSet } from './path-set.js';

const SUBMODULE_MODE = '160000';
const SYMLINK_MODE = '120000';

/** The files that git tracks, with their modes and object ids. */
export class Tree {
  readonly files: PathSet;
  private readonly entries: string[];

  /** Takes the records of `git ls-files --stage`: mode, object id, stage, a tab and the path. */
  constructor(entries: string[]) {
    const pathStart = (entries[0]?.indexOf('\t') ?? 0) + 1;
    let paths = entries.map((entry) => entry.slice(pathStart));
    // Git sorts by bytes, which differs from our order only for rare characters.
    if (paths.some((path, index) => path < (paths[index - 1] ?? ''))) {
      entries = entries.toSorted((a, b) => (a.slice(pathStart) < b.slice(pathStart) ? -1 : 1));
      paths = entries.map((entry) => entry.slice(pathStart));
    }
    const submodules = entries.filter((entry) => entry.startsWith(SUBMODULE_MODE));
    this.entries = entries;
    this.files = new PathSet(paths, new Set(submodules.map((entry) => entry.slice(pathStart))));
  }

  entryOf(path: string): string | undefined {
    return this.entries[this.files.indexOf(path)];
  }

  /** The records of paths that are given by their indices in a subset of our files. */
  entriesAt(subset: PathSet, indices: readonly number[]): string[] {
    return indices.map(
      (index) => (subset === this.files ? this.entries[index] : this.entryOf(subset.at(index))) ?? '',
    );
  }

  isSymlink(path: string): boolean {
    return this.entryOf(path)?.startsWith(SYMLINK_MODE) ?? false;
  }
}
