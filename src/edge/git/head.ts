import { existsSync, realpathSync } from 'node:fs';
import { sep } from 'node:path';
import type { Host } from '../host.js';
import { gitAnswer } from './git.js';
import { findRoot, readGitFile } from './location.js';
import { resolveCommit } from './refs.js';

/** HEAD's id, if HEAD is neither the commit that has this id nor a descendant of it. */
export async function unexpectedHead(host: Host, id: string): Promise<string | undefined> {
  // The agent detaches HEAD at the commit, so git is seldom asked.
  if (readGitFile(host.cwd, 'HEAD').startsWith(id) || isInNestedRepository(host)) return undefined;
  const head = await resolveCommit(host, 'HEAD');
  if (head === undefined || head.startsWith(id)) return undefined;
  if ((await gitAnswer(host, ['merge-base', '--is-ancestor', id, head])) !== undefined) return undefined;
  // A shallow clone of a pull request's merge hides its parents from every other command.
  const [header = ''] = (await gitAnswer(host, ['cat-file', 'commit', head]))?.split('\n\n') ?? [];
  return header.includes(`\nparent ${id}`) ? undefined : head;
}

/** A submodule, or a repository that the job has cloned into its checkout, has commits of its own. */
function isInNestedRepository({ cwd, env: { BUILDKITE_BUILD_CHECKOUT_PATH: checkout } }: Host): boolean {
  if (!checkout || !existsSync(checkout)) return false;
  return findRoot(cwd)?.startsWith(realpathSync(checkout) + sep) ?? false;
}
