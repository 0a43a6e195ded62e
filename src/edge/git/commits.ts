import type { Host } from '../host.js';
import { type FileChange, firstParentLog, parseRaw } from './diff.js';

/** A commit, and how it differs from its first parent. */
export interface PastCommit {
  id: string;
  parent: string;
  /** As 2026-01-31. */
  day: string;
  changes: PastChange[];
}

interface PastChange extends FileChange {
  /** The file's object id before and after. Undefined where it was not there. */
  blobs: (string | undefined)[];
}

/**
 * The last commits of HEAD's first-parent line, newest first, from one call to git. One without a parent
 * to compare with, the very first or the last of a shallow clone, is left out.
 */
export async function lastCommits(host: Host, count: number): Promise<PastCommit[]> {
  const records = await firstParentLog(host, [
    '--format=%cd %H %P',
    '--date=short',
    '--no-abbrev',
    `--max-count=${count}`,
    'HEAD',
  ]);
  const commits: PastCommit[] = [];
  for (let start = 0, end = 1; start < records.length; start = end++) {
    // A change is two records, and only the second, its path, could look like a commit.
    while (records[end]?.trimStart().startsWith(':')) end += 2;
    const [day = '', id = '', parent] = records[start]?.trim().split(' ') ?? [];
    if (parent) commits.push({ id, parent, day, changes: changesIn(records.slice(start + 1, end)) });
  }
  return commits;
}

function changesIn(records: readonly string[]): PastChange[] {
  return parseRaw(records).map((change, index) => {
    const ids = records[2 * index]?.split(' ').slice(2, 4) ?? [];
    return { ...change, blobs: ids.map((id) => (/^0+$/.test(id) ? undefined : id)) };
  });
}
