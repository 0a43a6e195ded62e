import { isUtf8 } from 'node:buffer';
import type { Host } from '../host.js';
import { outputOf, type ProgramOptions } from '../program.js';

// Never wait for a password, nor take a lock that the user's own git may want.
const QUIET = { GIT_TERMINAL_PROMPT: '0', GIT_OPTIONAL_LOCKS: '0' };

export function git(host: Host, args: readonly string[], options: ProgramOptions = {}): Promise<Buffer> {
  return outputOf(host, 'git', args, { ...options, env: { ...QUIET, ...options.env } });
}

export async function gitText(...call: Parameters<typeof git>): Promise<string> {
  return (await git(...call)).toString().trim();
}

/** For a question to which git says no by failing. */
export function gitAnswer(...call: Parameters<typeof git>): Promise<string | undefined> {
  return gitText(...call).catch(() => undefined);
}

export async function gitRecords(...call: Parameters<typeof git>): Promise<string[]> {
  return recordsOf(await git(...call));
}

/** The output of a command with `-z`. A name that is not UTF-8 is read as Latin-1, which loses nothing. */
export function recordsOf(output: Buffer): string[] {
  const records = isUtf8(output)
    ? output.toString().split('\0')
    : output
        .toString('latin1')
        .split('\0')
        .map((record) => {
          const bytes = Buffer.from(record, 'latin1');
          return isUtf8(bytes) ? bytes.toString() : record;
        });
  records.pop();
  return records;
}
