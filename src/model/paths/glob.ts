import { type Minimatch, minimatchPackage } from '../packages.cjs';
import { InputError } from '../problems/input-error.js';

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
  /** Every match has this text in it. */
  part?: string | undefined;
  /** Of a glob with wildcards, what follows the prefix. */
  rest?: string;
  /** Every path that starts with the prefix is a match. */
  takesAll?: boolean;
  matches(path: string): boolean;
  mayMatchInside(folder: string): boolean;
}

const MAX_LENGTH = 4096;
const MAX_ALTERNATIVES = 1000;
const SPECIAL = /[*?[\\]|[+@!]\(/;
const ONE_PLAIN_CHOICE = /^([\w.*/-]*)\{(\w+(?:,\w+){1,20})\}([\w.*/-]*)$/;
const OPTIONS = { dot: true, nobrace: true, nocomment: true, nonegate: true, platform: 'linux' } as const;

/** Throws InputError. */
export function expandBraces(text: string): string[] {
  if (text.length > MAX_LENGTH) {
    throw new InputError(`it is longer than ${MAX_LENGTH} characters`, 'Split it into a list.');
  }
  if (!text.includes('{')) return [text];
  const [, before, choices, after] = ONE_PLAIN_CHOICE.exec(text) ?? [];
  if (choices) return choices.split(',').map((choice) => [before, choice, after].join(''));
  const alternatives = minimatchPackage().braceExpand(text, { braceExpandMax: MAX_ALTERNATIVES + 1 });
  if (alternatives.length <= MAX_ALTERNATIVES) return alternatives;
  throw new InputError(`its braces make more than ${MAX_ALTERNATIVES} patterns`, 'Use * instead.');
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
    part: name,
    matches: (path) => path.includes(name) && `/${path}/`.includes(`/${name}/`),
    mayMatchInside: () => true,
  };
}

/** A glob as minimatch reads it, from the root. */
export function wildcardGlob(glob: string): Glob {
  const wildcard = glob.search(SPECIAL);
  const prefix = glob.slice(0, glob.lastIndexOf('/', wildcard < 0 ? Infinity : wildcard) + 1);
  const rest = glob.slice(prefix.length);
  const plain = plainGlob(prefix, rest);
  return plain ? { id: `glob:${glob}`, prefix, rest, ...plain } : minimatchGlob(glob);
}

/** The commonest shapes are matched without minimatch: all below a folder, `a*.b` below it, or all in `c` below it. */
function plainGlob(prefix: string, rest: string): Omit<Glob, 'id' | 'prefix'> | undefined {
  const mayMatchInside = (folder: string) =>
    `${folder}/`.startsWith(prefix) || prefix.startsWith(`${folder}/`);
  if (rest === '**') return { takesAll: true, matches: (path) => path.startsWith(prefix), mayMatchInside };

  const [, head, tail] = /^\*\*\/([\w.-]*)\*([\w.-]*)$/.exec(rest) ?? [];
  if (head !== undefined && tail !== undefined) {
    const matches = (path: string) =>
      path.endsWith(tail) &&
      path.startsWith(prefix) &&
      path.slice(path.lastIndexOf('/') + 1, path.length - tail.length).startsWith(head);
    return { extension: extensionOf(tail), part: head || tail, matches, mayMatchInside };
  }

  const [, segment] = /^\*\*\/([\w-][\w.-]*)\/\*\*$/.exec(rest) ?? [];
  if (segment === undefined) return undefined;
  const matches = (path: string) =>
    path.startsWith(prefix) && `/${path}`.includes(`/${segment}/`, prefix.length);
  return { segment, part: segment, matches, mayMatchInside };
}

function minimatchGlob(glob: string): Glob {
  const literals = glob.split('/').map(literalOf);
  const fixed = Math.min(literals.length - 1, [...literals, undefined].indexOf(undefined));
  const segment = literals.slice(fixed).findLast(Boolean);
  const extension = extensionOf(glob);
  let compiled: Minimatch | undefined;
  const match = (path: string, partial: boolean) =>
    (compiled ??= new (minimatchPackage().Minimatch)(glob, OPTIONS)).match(path, partial);
  return {
    id: `glob:${glob}`,
    prefix: fixed === 0 ? '' : `${literals.slice(0, fixed).join('/')}/`,
    rest: glob.split('/').slice(fixed).join('/'),
    segment,
    extension,
    part: segment ?? extension,
    matches: (path) => path.endsWith(extension ?? '') && match(path, false),
    mayMatchInside: (folder) => match(folder, true),
  };
}

function extensionOf(glob: string): string | undefined {
  return /\.[\w-]+$/.exec(glob)?.[0];
}
