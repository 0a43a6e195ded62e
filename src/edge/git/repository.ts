import type { Ancestors } from '../../compute/decide/base.js';
import type { Tree } from '../../model/paths/tree.js';
import type { Host } from '../host.js';
import { readBlobs, readObjects } from './blobs.js';
import { changesSince, type FileChange, touchedSince, workingChangesSince } from './diff.js';
import { listSparse, listUntracked, readTree } from './files.js';
import { unexpectedHead } from './head.js';
import { deepen, fetchCommit, isShallow, presentCommits, readHistory } from './history.js';
import { isSparse } from './location.js';
import {
  currentBranch,
  findDefaultBranch,
  folderInRepository,
  mergeBaseWith,
  repositoryFault,
  resolveCommit,
  subjectOfHead,
} from './refs.js';
import { readWorkingTree } from './working-tree.js';

/** What we ask of git. Each is described where it is implemented. */
export interface Git {
  readTree(): Promise<Tree>;
  readWorkingTree(untracked: readonly string[]): Promise<Tree>;
  listUntracked(): Promise<string[]>;
  listSparse(): Promise<Set<string>>;
  isSparse(): boolean;
  readObjects(ids: readonly string[]): Promise<(Buffer | undefined)[]>;
  readBlobs(commit: string, paths: readonly string[]): Promise<(Buffer | undefined)[]>;

  changesSince(commit: string): Promise<FileChange[]>;
  workingChangesSince(commit: string): Promise<FileChange[]>;
  touchedSince(commit: string): Promise<FileChange[]>;

  readHistory(count: number): Promise<Ancestors>;
  isShallow(): Promise<boolean>;
  deepen(head: string, depth: number): Promise<void>;
  fetchCommit(commit: string): Promise<boolean>;
  presentCommits(commits: readonly string[]): Promise<Set<string>>;

  repositoryFault(): Promise<string | undefined>;
  unexpectedHead(id: string): Promise<string | undefined>;
  resolveCommit(ref: string): Promise<string | undefined>;
  currentBranch(): Promise<string | undefined>;
  findDefaultBranch(named: string | undefined): Promise<{ ref: string; name: string } | undefined>;
  mergeBaseWith(ref: string): Promise<string | undefined>;
  subjectOfHead(): Promise<string | undefined>;
  folderInRepository(): Promise<string>;
}

export function gitAt(host: Host): Git {
  return {
    readTree: () => readTree(host),
    readWorkingTree: (untracked) => readWorkingTree(host, untracked),
    listUntracked: () => listUntracked(host),
    listSparse: () => listSparse(host),
    isSparse: () => isSparse(host.cwd),
    readObjects: (ids) => readObjects(host, ids),
    readBlobs: (commit, paths) => readBlobs(host, commit, paths),

    changesSince: (commit) => changesSince(host, commit),
    workingChangesSince: (commit) => workingChangesSince(host, commit),
    touchedSince: (commit) => touchedSince(host, commit),

    readHistory: (count) => readHistory(host, count),
    isShallow: () => isShallow(host),
    deepen: (head, depth) => deepen(host, head, depth),
    fetchCommit: (commit) => fetchCommit(host, commit),
    presentCommits: (commits) => presentCommits(host, commits),

    repositoryFault: () => repositoryFault(host),
    unexpectedHead: (id) => unexpectedHead(host, id),
    resolveCommit: (ref) => resolveCommit(host, ref),
    currentBranch: () => currentBranch(host),
    findDefaultBranch: (named) => findDefaultBranch(host, named),
    mergeBaseWith: (ref) => mergeBaseWith(host, ref),
    subjectOfHead: () => subjectOfHead(host),
    folderInRepository: () => folderInRepository(host),
  };
}
