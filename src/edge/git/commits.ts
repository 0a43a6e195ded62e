import type { Host } from '../host.js';
import { type FileChange, firstParentLog, parseRaw } from './diff.js';

/** A commit, and how it differs from its first parent. */
export interface PastCommit {
  id: string;
  parent: string;
  /** As 2026-01-31. */
  day: string;
  changes: FileChange[];
}

/**
 * The last commits of HEAD's first-parent line, newest first, from one call to git. One without a parent
 * to compare with, the very first or the last of a shallow clone, is left out.
 */
export async function lastCommits(host: Host, count: number): Promise<PastCommit[]> {
  const records = await firstParentLog(host, [
    '--format=%cd %H %P',
    '--date=short',
    `--max-count=${count}`,
    'HEAD',
  ]);
  const commits: PastCommit[] = [];
  for (let start = 0, end = 1; start < records.length; start = end++) {
    // A change is two records, and only the second, its path, could look like a commit.
    while (records[end]?.trimStart().startsWith(':')) end += 2;
    const [day = '', id = '', parent] = records[start]?.trim().split(' ') ?? [];
    if (parent) commits.push({ id, parent, day, changes: parseRaw(records.slice(start + 1, end)) });
  }
  return commits;
}
