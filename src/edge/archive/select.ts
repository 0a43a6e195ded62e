import { posix } from 'node:path';
import { expandBraces, type Glob, literalOf, wildcardGlob } from '../../model/paths/glob.js';
import { isOutside } from '../../model/paths/outside.js';
import { failure } from '../../model/problems/diagnostic.js';
import { type BytePath, bytePathOf, entriesOf, statsOf, textOf } from './byte-path.js';

/** The files and folders that go into an archive. Each starts from the working folder, which is itself `''`. */
export class Selection {
  private readonly root: BytePath;
  private readonly paths = new Set<BytePath>();

  constructor(cwd: string) {
    this.root = bytePathOf(cwd);
  }

  get isEmpty(): boolean {
    return this.paths.size === 0;
  }

  /** Whether the path exists. Throws MonofoError. */
  addPath(written: BytePath): boolean {
    const path = this.inside(written);
    if (!statsOf(`${this.root}/${path}`)) return false;
    this.paths.add(path);
    return true;
  }

  /** Whether the glob matches anything. Throws MonofoError and InputError. */
  addGlob(glob: string): boolean {
    if (this.addPath(bytePathOf(glob))) return true;
    const found = new Set<BytePath>();
    for (const alternative of expandBraces(glob)) {
      // Folders go in whole, so a closing `**` needs no search.
      const names = textOf(this.inside(bytePathOf(alternative))).replace(/(^|\/)\*\*$/, '$1*');
      this.match('', names.split('/').map(stepOf), found);
    }
    for (const path of found) this.paths.add(path);
    return found.size > 0;
  }

  /** Every entry once, each folder before what it holds. Links are not followed. Throws MonofoError. */
  *entries(): Generator<BytePath> {
    // With `/` as the lowest character, what a folder holds comes straight after it.
    const sorted = [...this.paths].map((path) => path.replaceAll('/', '\0')).sort();
    let holder: { path: BytePath; isLink: boolean } | undefined;
    for (const path of sorted.map((key) => key.replaceAll('\0', '/'))) {
      if (!holder || !(holder.path === '' || path.startsWith(`${holder.path}/`))) {
        const stats = statsOf(`${this.root}/${path}`);
        holder = { path, isLink: stats?.isSymbolicLink() ?? false };
        if (path !== '') yield path;
        if (stats?.isDirectory()) yield* this.below(path);
      } else if (holder.isLink) {
        throw failure(
          `Cannot archive both the link ${textOf(holder.path)} and ${textOf(path)}, which lies behind it`,
          'Name only one of them.',
        );
      }
    }
  }

  private *below(folder: BytePath): Generator<BytePath> {
    for (const entry of entriesOf(`${this.root}/${folder}`)) {
      const path = posix.join(folder, entry.name);
      yield path;
      if (entry.isDirectory()) yield* this.below(path);
    }
  }

  private match(path: BytePath, steps: readonly Step[], found: Set<BytePath>): void {
    const [step, ...rest] = steps;
    if (step === undefined) {
      if (statsOf(`${this.root}/${path}`)) found.add(path);
    } else if ('name' in step) {
      this.match(posix.join(path, step.name), rest, found);
    } else {
      if (!step.glob) this.match(path, rest, found);
      for (const entry of entriesOf(`${this.root}/${path}`)) {
        const next = posix.join(path, entry.name);
        if (entry.name === '.git' || found.has(next)) continue;
        if (step.glob?.matches(textOf(entry.name))) this.match(next, rest, found);
        else if (!step.glob && entry.isDirectory()) this.match(next, steps, found);
      }
    }
  }

  private inside(written: BytePath): BytePath {
    const path = posix.relative(this.root, posix.resolve(this.root, written));
    if (!isOutside(path)) return path;
    throw failure(
      `${textOf(written)} is outside ${textOf(this.root)}, where "download" could not put it back`,
      'Run both commands in a folder that holds it, with -C.',
    );
  }
}

/** One name of a glob. `**` has no `glob`. */
type Step = { name: BytePath } | { glob: Glob | undefined };

function stepOf(text: string): Step {
  const name = literalOf(text);
  if (name !== undefined) return { name: bytePathOf(name) };
  return { glob: text === '**' ? undefined : wildcardGlob(text) };
}
