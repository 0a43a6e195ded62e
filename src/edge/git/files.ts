import { copyFile, mkdtemp, rm, stat, utimes } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Tree } from '../../model/paths/tree.js';
import type { Host } from '../host.js';
import { git, gitRecords, gitText } from './git.js';

const LIST_INDEX = ['ls-files', '--stage', '-z'];

export async function readTree(host: Host): Promise<Tree> {
  return new Tree(await gitRecords(host, LIST_INDEX));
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

/** The tree that `git add --all` would make, worked out on a copy of the index, without storing anything. */
export async function readWorkingTree(host: Host, untracked: readonly string[]): Promise<Tree> {
  const [modified, index] = await Promise.all([
    gitRecords(host, ['ls-files', '--modified', '-z']),
    gitText(host, ['rev-parse', '--git-path', 'index']).then((path) => resolve(host.cwd, path)),
  ]);
  const folder = await mkdtemp(join(tmpdir(), 'monofo-'));
  try {
    const env = { GIT_INDEX_FILE: join(folder, 'index') };
    const original = await stat(index).catch(() => undefined);
    if (original) {
      await copyFile(index, env.GIT_INDEX_FILE);
      // Git goes by the index's age to notice a file that changed just after it was added.
      await utimes(env.GIT_INDEX_FILE, original.atime, original.mtime);
    }
    const input = [...modified, ...untracked].map((path) => `${path}\0`).join('');
    const update = ['update-index', '--add', '--remove', '--replace', '--info-only', '-z', '--stdin'];
    await git(host, update, { env, input });
    return new Tree(await gitRecords(host, LIST_INDEX, { env }));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Files as a commit has them, or with `''` as the index does. Undefined for one that it lacks. */
export async function readBlobs(
  host: Host,
  commit: string,
  paths: readonly string[],
): Promise<(Buffer | undefined)[]> {
  // The batch takes one name a line.
  const input = paths.map((path) => (path.includes('\n') ? '0\n' : `${commit}:./${path}\n`)).join('');
  const output = await git(host, ['cat-file', '--batch'], { input });
  let at = 0;
  return paths.map(() => {
    const start = output.indexOf('\n', at) + 1;
    const [, type, size] = /^[0-9a-f]+ (\w+) (\d+)\n$/.exec(output.toString('utf8', at, start)) ?? [];
    at = size === undefined ? start : start + Number(size) + 1;
    return type === 'blob' ? output.subarray(start, at - 1) : undefined;
  });
}
