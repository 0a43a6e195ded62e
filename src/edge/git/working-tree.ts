import { copyFileSync, statSync, utimesSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Tree } from '../../model/paths/tree.js';
import { mayBeLatin1 } from '../disk.js';
import type { Host } from '../host.js';
import { withTemporaryFolder } from '../temporary-folder.js';
import { readTree } from './files.js';
import { git, gitText } from './git.js';

/** The tree that `git add --all` would make, worked out on a copy of the index, without storing anything. */
export async function readWorkingTree(host: Host, untracked: readonly string[]): Promise<Tree> {
  const [modified, index] = await Promise.all([
    git(host, ['ls-files', '--modified', '-z']),
    gitText(host, ['rev-parse', '--git-path', 'index']).then((path) => resolve(host.cwd, path)),
  ]);
  return withTemporaryFolder([], async (folder) => {
    const env = { GIT_INDEX_FILE: join(folder, 'index') };
    const original = statSync(index, { throwIfNoEntry: false });
    if (original) {
      copyFileSync(index, env.GIT_INDEX_FILE);
      // Git goes by the index's age to notice a file that changed just after it was added.
      utimesSync(env.GIT_INDEX_FILE, original.atime, original.mtime);
    }
    const names = (paths: readonly string[]) => paths.map((path) => `${path}\0`).join('');
    // Git passes over the spelling that is not on the disk.
    const input = Buffer.concat([
      modified,
      Buffer.from(names(untracked)),
      Buffer.from(names(untracked.filter(mayBeLatin1)), 'latin1'),
    ]);
    const update = ['update-index', '--add', '--remove', '--replace', '--info-only', '-z', '--stdin'];
    await git(host, update, { env, input });
    return readTree(host, env);
  });
}
