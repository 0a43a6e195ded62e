import { expandBraces, literalOf, wildcardGlob } from '../../model/paths/glob.js';
import type { PathSet } from '../../model/paths/path-set.js';
import { fromRoot } from '../../model/paths/pattern.js';

/** A pattern for folders themselves, from the root, as `for_each` and package managers write them. */
export interface FolderPattern {
  negated: boolean;
  matches(folder: string): boolean;
}

/** Without `dot`, a wildcard passes over hidden folders. Throws PatternError. */
export function compileFolderPattern(text: string, { dot }: { dot: boolean }): FolderPattern {
  const marks = /^!*(?!\()/.exec(text)?.[0].length ?? 0;
  const negated = marks % 2 === 1;
  const tests = expandBraces(text.slice(marks)).map((alternative) => {
    const path = fromRoot(alternative).replace(/\/$/, '');
    const literal = literalOf(path);
    if (literal !== undefined) return (folder: string) => folder === literal;
    const glob = wildcardGlob(path);
    const seesHidden = dot || negated || isHidden(path);
    // To package managers `a/**` includes `a` itself, as they look for `a/**/package.json`.
    const includesTop = path.endsWith('/**') && (negated || !dot);
    return (folder: string) =>
      (seesHidden || !isHidden(folder)) && glob.matches(includesTop ? `${folder}/package.json` : folder);
  });
  return { negated, matches: (folder) => tests.some((test) => test(folder)) };
}

function isHidden(path: string): boolean {
  return /(^|\/)\./.test(path);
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
