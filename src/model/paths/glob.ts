import { braceExpand, Minimatch } from 'minimatch';

export class PatternError extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

/** One glob without braces, with what an index needs to find its matches without trying every path. */
export interface Glob {
  /** Equal for globs that match alike. */
  id: string;
  /** Every match starts with this. */
  prefix: string;
  /** Every match has this file or folder name in it. */
  segment?: string | undefined;
  /** Every match ends in this, from its last dot on. */
  extension?: string | undefined;
  matches(path: string): boolean;
  mayMatchInside(folder: string): boolean;
}

const MAX_LENGTH = 4096;
const MAX_ALTERNATIVES = 1000;
const SPECIAL = /[*?[\\]|[+@!]\(/;
const OPTIONS = { dot: true, nobrace: true, nocomment: true, nonegate: true, platform: 'linux' } as const;

/** Throws PatternError. */
export function expandBraces(text: string): string[] {
  if (text.length > MAX_LENGTH) {
    throw new PatternError(`it is longer than ${MAX_LENGTH} characters`, 'Split it into a list.');
  }
  if (!text.includes('{')) return [text];
  const alternatives = braceExpand(text, { braceExpandMax: MAX_ALTERNATIVES + 1 });
  if (alternatives.length <= MAX_ALTERNATIVES) return alternatives;
  throw new PatternError(`its braces make more than ${MAX_ALTERNATIVES} patterns`, 'Use * instead.');
}

/** A pattern that matches this path alone. */
export function escapeGlob(path: string): string {
  return path.replace(/[*?[\]{}()!\\]/g, '\\$&');
}

/** The path that a glob without wildcards spells. */
export function literalOf(glob: string): string | undefined {
  if (!SPECIAL.test(glob)) return glob;
  return SPECIAL.test(glob.replace(/\\./g, '_')) ? undefined : glob.replace(/\\(.)/g, '$1');
}

/** The file at `path`, or all that is below it. */
export function pathGlob(path: string): Glob {
  const matches = (other: string) => other === path || other.startsWith(`${path}/`);
  return {
    id: `path:${path}`,
    prefix: path,
    matches,
    mayMatchInside: (folder) => matches(folder) || path.startsWith(`${folder}/`),
  };
}

/** A file or folder of this name, at any depth. */
export function nameGlob(name: string): Glob {
  return {
    id: `name:${name}`,
    prefix: '',
    segment: name,
    matches: (path) => path.includes(name) && `/${path}/`.includes(`/${name}/`),
    mayMatchInside: () => true,
  };
}

/** A glob as minimatch reads it, from the root. The commonest shapes are matched without it. */
export function wildcardGlob(glob: string): Glob {
  const segments = glob.split('/');
  const literals = segments.map(literalOf);
  const fixed = Math.min(segments.length - 1, [...literals, undefined].indexOf(undefined));
  const prefix = fixed === 0 ? '' : `${literals.slice(0, fixed).join('/')}/`;
  const rest = segments.slice(fixed).join('/');
  const suffix = rest === '**' ? '' : /^\*\*\/\*([\w.-]*)$/.exec(rest)?.[1];
  const extension = /\.[\w-]+$/.exec(rest)?.[0];
  const hints = { id: `glob:${glob}`, prefix, extension, segment: literals.slice(fixed).findLast(Boolean) };
  if (suffix !== undefined) {
    return {
      ...hints,
      matches: (path) => path.endsWith(suffix) && path.startsWith(prefix),
      mayMatchInside: (folder) => `${folder}/`.startsWith(prefix) || prefix.startsWith(`${folder}/`),
    };
  }
  let compiled: Minimatch | undefined;
  const match = (path: string, partial: boolean) =>
    (compiled ??= new Minimatch(glob, OPTIONS)).match(path, partial);
  return {
    ...hints,
    matches: (path) => path.endsWith(extension ?? '') && match(path, false),
    mayMatchInside: (folder) => match(folder, true),
  };
}
