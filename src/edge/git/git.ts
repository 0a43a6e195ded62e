import { isUtf8 } from 'node:buffer';
import { nameOf } from '../../model/paths/name.js';
import { messageOf } from '../../model/problems/problem.js';
import type { Host } from '../host.js';
import { outputOf, type ProgramOptions } from '../program.js';
import { gitEnvironment } from './environment.js';

export const FETCH = ['fetch', '--quiet', '--no-tags', '--no-recurse-submodules', '--no-auto-gc'];
export const FETCH_TIMEOUT_MS = 60_000;
/** In a partial clone, any command may turn out to fetch. */
const TIMEOUT_MS = 300_000;

interface GitOptions extends ProgramOptions {
  /** As for `git -c`. */
  settings?: readonly string[];
}

export async function git(host: Host, args: readonly string[], options: GitOptions = {}): Promise<Buffer> {
  const env = { ...gitEnvironment(host, options.settings), ...options.env };
  try {
    return await outputOf(host, 'git', args, { timeoutMs: TIMEOUT_MS, ...options, env });
  } catch (error) {
    if (!/dubious ownership|unsafe repository/.test(messageOf(error))) throw error;
    const cure = "another user owns it: run as that user, or name it in git's safe.directory";
    throw new Error(`${messageOf(error)} (${cure})`, { cause: error });
  }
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

/** The output of a command with `-z`. */
export function recordsOf(output: Buffer): string[] {
  const records = isUtf8(output)
    ? output.toString().split('\0')
    : output
        .toString('latin1')
        .split('\0')
        .map((record) => nameOf(Buffer.from(record, 'latin1')));
  records.pop();
  return records;
}
