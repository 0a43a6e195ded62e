import { posix } from 'node:path';
import { InputError } from '../problems/input-error.js';
import type { Place } from '../problems/problem.js';
import { escapeGlob, expandBraces, type Glob, literalOf, nameGlob, pathGlob, wildcardGlob } from './glob.js';
import { isOutside } from './outside.js';
import { spellingsOf } from './spellings.js';

/** One entry of a list such as `matches`. */
export interface Pattern {
  text: string;
  /** Takes away from the patterns before it. */
  negated: boolean;
  globs: Glob[];
  place?: Place | undefined;
}

/** Throws InputError. */
export function compilePattern(text: string, place?: Place): Pattern {
  // `!(a|b)` is a wildcard of minimatch's.
  const negated = text.startsWith('!') && !text.startsWith('!(');
  const body = negated ? text.slice(1) : text;
  if (body.trim() === '') throw new InputError('it is empty', 'Write a path or a glob, in quotes.');
  return { text, negated, globs: expandBraces(body).flatMap(spellingsOf).map(compileGlob), place };
}

/** A file, or all below a folder. Unlike a pattern that users write, it may start with `../`. */
export function pathPattern(path: string, place?: Place): Pattern {
  if (!isOutside(path)) return compilePattern(`./${escapeGlob(path)}`, place);
  return { text: path, negated: false, globs: [pathGlob(path.replace(/\/$/, ''))], place };
}

function compileGlob(text: string): Glob {
  if (!text.includes('/') && text !== '.' && text !== '..') {
    const name = literalOf(text);
    return name === undefined ? wildcardGlob(text === '**' ? text : `**/${text}`) : nameGlob(name);
  }
  const path = fromRoot(text);
  if (path === '') return wildcardGlob('**');
  if (path.endsWith('/')) return wildcardGlob(`${path}**`);
  const literal = literalOf(path);
  return literal === undefined ? wildcardGlob(path) : pathGlob(literal);
}

/** Without `./`, `/` or `..`. Throws InputError. */
export function fromRoot(text: string): string {
  const path = /(^|\/)\.{0,2}(\/|$)/.test(text)
    ? posix.normalize(`./${text}`).replace(/^\.(\/|$)/, '')
    : text;
  if (isOutside(path)) {
    throw new InputError(
      'it leads out of the folder that monofo-ts runs in',
      "Patterns start from that folder, not from their file's.",
    );
  }
  return path;
}
