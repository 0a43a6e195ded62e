import { posix } from 'node:path';
import { decodeText } from '../../model/yaml/decode.js';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Paths as `git diff` prints them with `--name-only` or `--name-status`: an unusual name comes in quotes. */
export function readPathList(bytes: Buffer): string[] {
  const hasByteOrderMark = (bytes[0] ?? 0) >= 0xfe;
  if (bytes.includes(0) && !hasByteOrderMark) return bytes.toString().split('\0').filter(Boolean);
  return decodeText(bytes)
    .text.split(/[\n\0]/)
    .flatMap((line) => (/^[A-Z]\d*\t/.test(line) ? line.split('\t').slice(1) : line))
    .filter((line) => line.trim() !== '')
    .map((line) => (/^".*\\.*"$/.test(line) ? unquote(line.slice(1, -1)) : line));
}

function unquote(quoted: string): string {
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

/** A path as git would give it: from `cwd`, without `./` or a closing slash. */
export function asGitPath(path: string, cwd: string): string {
  return /(^|\/)\.{0,2}(\/|$)/.test(path) ? posix.relative(cwd, posix.resolve(cwd, path)) : path;
}
