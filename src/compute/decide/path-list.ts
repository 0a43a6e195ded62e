import { posix } from 'node:path';
import { nameOf } from '../../model/paths/name.js';
import { decodeText } from '../../model/yaml/decode.js';
import { parseJsonMap } from '../../model/yaml/json.js';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** The two letters of `git status --short`. */
const STATUS = /^(?:[MTADRCU][ MTADU]| [MTADR]|\?\?) /;

/** Paths as `git diff` prints them with `--name-only` or `--name-status`, or a JSON list of them. */
export function readPathList(bytes: Buffer): string[] {
  const hasByteOrderMark = (bytes[0] ?? 0) >= 0xfe;
  if (bytes.includes(0) && !hasByteOrderMark) return namesIn(bytes, /\0/).filter(Boolean);
  const decoded = decodeText(bytes);
  const text = decoded.exact || hasByteOrderMark ? decoded.text : namesIn(bytes, /\r\n?|\n/).join('\n');
  const { list } = (/^\s*\[/.test(text) && parseJsonMap(`{"list":${text}}`)) || {};
  if (Array.isArray(list) && list.every((path) => typeof path === 'string')) return list.filter(Boolean);
  return text
    .split(/[\n\0]/)
    .flatMap((line) => (/^[A-Z]\d*\t/.test(line) ? line.split('\t').slice(1) : line))
    .filter((line) => line.trim() !== '')
    .map((line) => (/^".*\\.*"$/.test(line) ? unquote(line.slice(1, -1)) : line));
}

/** Each in its own encoding, as git's own lists are read. */
function namesIn(bytes: Buffer, separator: RegExp): string[] {
  return bytes
    .toString('latin1')
    .split(separator)
    .map((name) => nameOf(Buffer.from(name, 'latin1')));
}

/** What a line that names no file may mean in another tool's format. */
export function readingsOf(line: string, isFile: (path: string) => boolean): string[] {
  const bare = line.trim().replace(/^(["'])(.*)\1,?$/, '$2');
  const named = STATUS.test(line) ? line.slice(3).split(' -> ') : [bare.replaceAll('\\', '/')];
  // A deleted file's name may have spaces too, so of several words only those that are files count.
  const words = line.split(/[\s,;|"'[\]{}]+/).map((word) => word.replaceAll('\\', '/'));
  const paths = named.map((path) => (/^".*"$/.test(path) ? unquote(path.slice(1, -1)) : path));
  return [...new Set([...paths, ...words.filter(isFile)])].filter((path) => path !== '' && path !== line);
}

/** Whether a line has characters that are rare in a path, and common between paths. */
export function looksMangled(line: string): boolean {
  return /[",;|\p{Cc}]|\.\w+ \S*\//u.test(line);
}

/** Git puts an unusual name in quotes. */
function unquote(quoted: string): string {
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return nameOf(Buffer.from(bytes, 'latin1'));
}

/** A path as git would give it: from `cwd`, without `./` or a closing slash. */
export function asGitPath(path: string, cwd: string): string {
  return /(^|\/)\.{0,2}(\/|$)/.test(path) ? posix.relative(cwd, posix.resolve(cwd, path)) : path;
}
