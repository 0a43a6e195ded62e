import type { Glob } from './glob.js';
import { linksOnTheWay } from './links-on-the-way.js';
import { isOutside } from './outside.js';
import { PathIndex, type PathList } from './path-index.js';
import type { Pattern } from './pattern.js';

const SMALL_RANGE = 500;
// Only a wildcard that takes everything matches this.
const ANY_FILE_BELOW = '/\0/\0';

/** Sorted paths, indexed so that matching costs by the matches and not by patterns × paths. */
export class PathSet {
  private readonly matchesOf = new Map<string, number[]>();
  private readonly index: PathIndex;
  private linkSet: PathSet | undefined;
  private members: ReadonlySet<string> | undefined;
  private all: readonly string[] | undefined;

  constructor(
    private readonly list: PathList,
    /** Paths that stand for files which we cannot see. */
    readonly submodules: ReadonlySet<string> = new Set(),
    /** Symbolic links. One matches a pattern that names it as a folder. */
    readonly links: ReadonlySet<string> = new Set(),
  ) {
    this.index = new PathIndex(list);
  }

  static of(paths: Iterable<string>, submodules?: ReadonlySet<string>, links?: ReadonlySet<string>): PathSet {
    return new PathSet([...new Set(paths)].sort(), submodules, links);
  }

  get paths(): readonly string[] {
    return (this.all ??= this.between(0, this.list.length));
  }

  get size(): number {
    return this.list.length;
  }

  at(index: number): string {
    return this.list.at(index) ?? '';
  }

  /** -1 where the path is not in the set. */
  indexOf(path: string): number {
    const index = this.firstIndex((other) => other >= path);
    return this.list.at(index) === path ? index : -1;
  }

  has(path: string): boolean {
    if (this.list.length > SMALL_RANGE) return this.indexOf(path) >= 0;
    return (this.members ??= new Set(this.paths)).has(path);
  }

  startingWith(prefix: string): string[] {
    return this.between(...this.range(prefix));
  }

  /** The paths that a list of patterns matches, in order. */
  filter(patterns: readonly Pattern[]): string[] {
    const indices = new Set(patterns.flatMap((_, position) => this.select(patterns, position)));
    return [...indices].sort((a, b) => a - b).map((index) => this.at(index));
  }

  /** The indices that one pattern of a list matches, and no later negation takes away. */
  select(patterns: readonly Pattern[], position: number): readonly number[] {
    const pattern = patterns[position];
    if (!pattern || pattern.negated) return [];
    const [glob, another] = pattern.globs;
    const matched =
      glob && !another
        ? this.matching(glob)
        : [...new Set(pattern.globs.flatMap((one) => this.matching(one)))].sort((a, b) => a - b);
    const negations = negationsAfter(patterns, position);
    if (negations.length === 0) return matched;
    return matched.filter((index) => !negations.some((negation) => this.covers(negation, this.at(index))));
  }

  /** The same paths, less those that a list surely matches. */
  without(patterns: readonly Pattern[]): PathSet {
    if (patterns.length === 0) return this;
    const isWhole = (path: string) =>
      !this.submodules.has(path) ||
      patterns.every(({ negated, globs }) => !negated || !globs.some((glob) => glob.mayMatchInside(path)));
    const positive = patterns.flatMap(({ negated, globs }) => (negated ? [] : globs));
    const taken = new Set(
      this.filter(patterns).filter(
        (path) => isWhole(path) && positive.some((glob) => this.covers(glob, path)),
      ),
    );
    return new PathSet(
      this.paths.filter((path) => !taken.has(path)),
      this.submodules,
      this.links,
    );
  }

  private covers(glob: Glob, path: string): boolean {
    return glob.matches(this.submodules.has(path) ? path + ANY_FILE_BELOW : path);
  }

  private matching(glob: Glob): number[] {
    let found = this.matchesOf.get(glob.id);
    if (found) return found;
    found = [];
    const [from, to] = this.range(glob.prefix);
    const narrowed = to - from > SMALL_RANGE ? this.index.candidates(glob) : undefined;
    if (narrowed && narrowed.length < to - from) {
      found = narrowed.filter((index) => glob.matches(this.at(index)));
    } else {
      for (let index = from; index < to; index++)
        if (glob.takesAll || glob.matches(this.at(index))) found.push(index);
    }
    const holders = [
      ...[...this.submodules].filter((path) => glob.mayMatchInside(path)),
      ...(this.links.size > 0 ? linksOnTheWay(glob, (this.linkSet ??= PathSet.of(this.links))) : []),
    ].filter((path) => this.has(path));
    if (holders.length > 0) {
      found = [...new Set([...found, ...holders.map((path) => this.indexOf(path))])].sort((a, b) => a - b);
    }
    // A path outside the folder that we run in is an input only of those who name it.
    if (glob.prefix === '' && this.startingWith('../').length > 0)
      found = found.filter((index) => !isOutside(this.at(index)));
    this.matchesOf.set(glob.id, found);
    return found;
  }

  private between(from: number, to: number): string[] {
    const paths: string[] = [];
    for (let index = from; index < to; index++) paths.push(this.at(index));
    return paths;
  }

  private range(prefix: string): [number, number] {
    return [
      this.firstIndex((path) => path >= prefix),
      this.firstIndex((path) => path > prefix && !path.startsWith(prefix)),
    ];
  }

  private firstIndex(isReached: (path: string) => boolean): number {
    let low = 0;
    let high = this.list.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isReached(this.at(middle))) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** The negations later in a list that can take anything away from the pattern at `position`. */
function negationsAfter(patterns: readonly Pattern[], position: number): Glob[] {
  const prefixes = patterns[position]?.globs.map(({ prefix }) => prefix) ?? [];
  return patterns
    .slice(position + 1)
    .flatMap(({ negated, globs }) => (negated ? globs : []))
    .filter(({ prefix }) => prefixes.some((other) => other.startsWith(prefix) || prefix.startsWith(other)));
}
