import { expandBraces, type Glob, pathGlob, wildcardGlob } from '../../model/paths/glob.js';
import type { PathSet } from '../../model/paths/path-set.js';

const WILDCARD = /[*?[{]/;

/** The one spelling of an artifact's name. */
export function artifactName(expanded: string): string {
  return expanded.replace(/^(\.\/)+/, '');
}

/** Such an artifact orders components, and is never copied. */
export function isPhony(name: string): boolean {
  return name.startsWith('.phony/');
}

export function isGlob(name: string): boolean {
  return WILDCARD.test(name);
}

/** The files among `paths` that a name stands for: itself, or else all in that folder or under that glob. */
export function filesOf(name: string, paths: PathSet): string[] {
  return paths.has(name) ? [name] : covered(name, paths);
}

/** The other paths that a name covers as a folder or a glob. Throws InputError. */
export function covered(name: string, paths: PathSet): string[] {
  const folder = pathGlob(name.replace(/\/$/, ''));
  if (!isGlob(name)) return paths.startingWith(`${folder.prefix}/`).filter((path) => path !== name);
  const globs: Glob[] = [folder, ...expandBraces(name.replace(/\/$/, '/**')).map(wildcardGlob)];
  return paths
    .startingWith(name.slice(0, name.search(WILDCARD)))
    .filter((path) => path !== name && globs.some((glob) => glob.matches(path)));
}
