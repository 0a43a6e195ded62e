import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

// What the disk says of the repository. It costs no process, and works where git refuses to.

/** The repository's root as git finds it, with links resolved. */
export function findRoot(cwd: string): string | undefined {
  return rootAbove(realpathSync(cwd));
}

/** The nearest folder, from `start` up, that has a `.git`. */
export function rootAbove(start: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, '.git'))) return folder;
    if (folder === dirname(folder)) return undefined;
  }
}

/** A file of git's own, such as `HEAD`. Empty where it cannot be read. */
export function readGitFile(cwd: string, name: string): string {
  const root = findRoot(cwd);
  if (root === undefined) return '';
  // In a linked worktree or a submodule, `.git` is a file that names the folder.
  const [, folder = '.git'] = /^gitdir: (.*)/.exec(textOf(join(root, '.git'))) ?? [];
  return textOf(resolve(root, folder, name));
}

/** Whether git would surely take this folder for the root of its working tree. */
export function isPlainRoot(cwd: string): boolean {
  const own = (name: string) => join(cwd, '.git', name);
  return (
    /^(ref: refs\/|[0-9a-f]{40})/.test(textOf(own('HEAD'))) &&
    ['objects', 'refs'].every((name) => existsSync(own(name))) &&
    !/worktree/i.test(textOf(own('config')))
  );
}

export function isSparse(cwd: string): boolean {
  const settings = readGitFile(cwd, 'config') + readGitFile(cwd, 'config.worktree');
  const value = [...settings.matchAll(/^\s*sparseCheckout\s*=\s*(\w+)/gim)].at(-1)?.[1];
  // The patterns stay behind when it is turned off, and the setting may also be the user's or the machine's.
  return !/^(false|no|off|0)$/i.test(value ?? '') && readGitFile(cwd, 'info/sparse-checkout') !== '';
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
