import type { Host } from '../host.js';
import { gitRecords } from './git.js';

export interface FileChange {
  path: string;
  /** Undefined where we were only told the path. */
  isAdded?: boolean;
  isSubmodule?: boolean;
  /** Whether it is or was a symbolic link. */
  isLink?: boolean;
}

// Each of these overrules a setting by which git would leave a change out, or print more than we read.
const RAW = [
  '--raw',
  '-z',
  '--no-renames',
  '--relative',
  '--ignore-submodules=none',
  '--no-color',
  '--no-ext-diff',
  // Git stops at a `diff.orderFile` that is missing.
  '-O/dev/null',
];

export async function changesSince(host: Host, commit: string): Promise<FileChange[]> {
  return parseRaw(await gitRecords(host, ['diff-tree', '-r', ...RAW, commit, 'HEAD', '--']));
}

/** With what is staged and what is only on disk, but without untracked files. */
export async function workingChangesSince(host: Host, commit: string): Promise<FileChange[]> {
  return parseRaw(await gitRecords(host, ['diff', ...RAW, commit, '--']));
}

/** What each commit on the branch's own line changed, even if a later one undid it. */
export async function touchedSince(host: Host, commit: string): Promise<FileChange[]> {
  return parseRaw(await firstParentLog(host, ['--format=', `${commit}..HEAD`]));
}

/** The records of a log of the branch's own line, in which a merge changes all that it brought in. */
export function firstParentLog(host: Host, args: readonly string[]): Promise<string[]> {
  // What `-m` prints is a setting, and may be nothing.
  const log = ['-c', 'log.diffMerges=first-parent', 'log', '--first-parent', '-m', '--root'];
  return gitRecords(host, [...log, '--no-show-signature', '--no-notes', ...RAW, ...args, '--']);
}

/** Records come in pairs: `:oldMode newMode oldId newId status`, and the path. */
export function parseRaw(records: readonly string[]): FileChange[] {
  const changes: FileChange[] = [];
  for (let index = 0; index < records.length; index += 2) {
    const [header, path] = [records[index]?.trimStart() ?? '', records[index + 1]];
    if (!/^:\d/.test(header) || path === undefined) throw new Error('git printed a diff that we cannot read');
    changes.push({
      path,
      isAdded: header.endsWith('A'),
      isSubmodule: /^:(\d+ )?160000 /.test(header),
      isLink: /^:(\d+ )?120000 /.test(header),
    });
  }
  return changes;
}
