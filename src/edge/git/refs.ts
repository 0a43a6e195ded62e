import { messageOf } from '../../model/problems/problem.js';
import type { Host } from '../host.js';
import { git, gitAnswer } from './git.js';
import { isPlainRoot, readGitFile } from './location.js';

/** Why git cannot read the repository at all. It then answers no to every question. */
export function repositoryFault(host: Host): Promise<string | undefined> {
  return git(host, ['rev-parse', '--git-dir']).then(() => undefined, messageOf);
}

export function resolveCommit(host: Host, ref: string): Promise<string | undefined> {
  return gitAnswer(host, ['rev-parse', '--quiet', '--verify', '--end-of-options', `${ref}^{commit}`]);
}

export async function currentBranch(host: Host): Promise<string | undefined> {
  // CI systems detach HEAD.
  if (isPlainRoot(host.cwd) && !readGitFile(host.cwd, 'HEAD').startsWith('ref:')) return undefined;
  return (await gitAnswer(host, ['symbolic-ref', '--quiet', 'HEAD']))?.replace(/^refs\/heads\//, '');
}

export function subjectOfHead(host: Host): Promise<string | undefined> {
  return gitAnswer(host, ['log', '-1', '--format=%s', '--no-show-signature', 'HEAD', '--']);
}

/** The way from the repository's root to where we run, with a closing slash; empty at the root. */
export async function folderInRepository(host: Host): Promise<string> {
  if (isPlainRoot(host.cwd)) return '';
  const output = await git(host, ['rev-parse', '--show-prefix']).catch(() => '');
  // Not trimmed, as a folder's name may start with a space.
  return output.toString().replace(/\n$/, '');
}

export function mergeBaseWith(host: Host, ref: string): Promise<string | undefined> {
  return gitAnswer(host, ['merge-base', 'HEAD', ref]);
}

/** The default branch as this clone knows it: the one `named`, else `origin/HEAD`, `main` or `master`. */
export async function findDefaultBranch(host: Host, named: string | undefined) {
  const [local, remote] = ['refs/heads/', 'refs/remotes/origin/'];
  const wanted =
    named === undefined
      ? [`${remote}HEAD`, `${local}main`, `${remote}main`, `${local}master`, `${remote}master`]
      : [remote + named, local + named];
  const listing = (await gitAnswer(host, ['for-each-ref', '--format=%(refname) %(symref)', ...wanted])) ?? '';
  const targets = new Map(listing.split('\n').map((line) => line.split(' ') as [string, string]));
  const found = wanted.find((ref) => targets.has(ref));
  const ref = found && (targets.get(found) || found);
  return ref ? { ref, name: ref.replace(/^refs\/(heads|remotes\/origin)\//, '') } : undefined;
}
