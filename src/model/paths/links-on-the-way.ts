import { escapeGlob, type Glob, wildcardGlob } from './glob.js';

interface Links {
  has(path: string): boolean;
  startingWith(prefix: string): string[];
}

/**
 * The symbolic links that stand where a glob names a folder, as `a/lib` does in `a/lib/*.go`. To point one
 * elsewhere replaces all that the glob matches there. A `**` names no folder, or every link would match `*.go`.
 */
export function linksOnTheWay({ prefix, rest = '' }: Pick<Glob, 'prefix' | 'rest'>, links: Links): string[] {
  const found = foldersIn(prefix).filter((folder) => links.has(folder));
  const folders = foldersIn(rest).filter((folder) => !folder.endsWith('**'));
  const below = folders.length > 0 ? links.startingWith(prefix) : [];
  for (const folder of below.length > 0 ? folders : []) {
    const glob = wildcardGlob(escapeGlob(prefix) + folder);
    found.push(...below.filter((link) => glob.matches(link)));
  }
  return found;
}

/** `a` and `a/b`, for `a/b/c`. */
function foldersIn(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}
