import { isAscii, isUtf8 } from 'node:buffer';
import { Tree } from '../../model/paths/tree.js';
import type { Env } from '../../model/pipeline/expand.js';
import type { Host } from '../host.js';
import { git, gitRecords, recordsOf } from './git.js';

export async function readTree(host: Host, env?: Env): Promise<Tree> {
  const output = await git(host, ['ls-files', '--stage', '-z'], { env });
  if (isAscii(output)) return new Tree(output.toString('latin1'));
  const text = output.toString();
  // Git sorts by bytes, which differs from our order only for these rare characters.
  return isUtf8(output) && !/[\ue000-\uffff]/.test(text) ? new Tree(text) : Tree.sorted(recordsOf(output));
}

/** Files that are neither tracked nor ignored. A repository within this one ends in `/`. */
export function listUntracked(host: Host): Promise<string[]> {
  return gitRecords(host, ['ls-files', '--others', '--exclude-standard', '-z']);
}

/** Tracked files that a sparse checkout leaves off the disk. */
export async function listSparse(host: Host): Promise<Set<string>> {
  const records = await gitRecords(host, ['ls-files', '-t', '-z']);
  return new Set(records.filter((record) => record.startsWith('S ')).map((record) => record.slice(2)));
}
