import { posix } from 'node:path';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** One path a line, as `git diff --name-only` prints them: an unusual name comes in quotes. */
export function readPathList(text: string): string[] {
  return text
    .split(text.includes('\0') ? '\0' : '\n')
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
