import { expandBraces, literalOf, wildcardGlob } from '../../model/paths/glob.js';
import type { PathSet } from '../../model/paths/path-set.js';
import { fromRoot } from '../../model/paths/pattern.js';
import { spellingsOf } from '../../model/paths/spellings.js';
import { ROOT } from '../workspaces/workspace.js';

/** One pattern of a `for_each`. It matches folders themselves, always from the root, which only `.` matches. */
export interface FolderPattern {
  negated: boolean;
  matches(folder: string): boolean;
}

/** `excludes` is for a list of what to leave out. Throws InputError. */
export function compileFolderPattern(text: string, excludes = false): FolderPattern {
  const negated = text.startsWith('!') && !text.startsWith('!(');
  const tests = expandBraces(negated ? text.slice(1) : text)
    .flatMap(spellingsOf)
    .map((alternative) => {
      const path = fromRoot(alternative).replace(/\/$/, '');
      const literal = path === '' ? ROOT : literalOf(path);
      if (literal !== undefined) return (folder: string) => folder === literal;
      const glob = wildcardGlob(path);
      // `!legacy/**` is meant to take `legacy` away too.
      const tail = negated !== excludes && path.endsWith('/**') ? '/file' : '';
      return (folder: string) => folder !== ROOT && glob.matches(folder + tail);
    });
  return { negated, matches: (folder) => tests.some((test) => test(folder)) };
}

/** The last pattern that matches a folder decides. */
export function matchFolders(patterns: readonly FolderPattern[], folders: readonly string[]): string[] {
  return folders.filter(
    (folder) =>
      patterns.findLast((pattern) => pattern.matches(folder))?.negated === false &&
      !`/${folder}/`.includes('/node_modules/'),
  );
}

/** Every folder that holds a file, and every submodule. */
export function foldersOf({ paths, submodules }: PathSet): string[] {
  const folders = new Set<string>();
  for (const path of paths) {
    for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
      const folder = path.slice(0, end);
      if (folders.has(folder)) break;
      folders.add(folder);
    }
  }
  return [...folders, ...submodules].sort();
}
