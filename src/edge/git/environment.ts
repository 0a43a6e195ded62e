import type { Env } from '../../model/pipeline/expand.js';
import type { Host } from '../host.js';
import { findRoot } from './location.js';

/** Git sets these for its hooks, where they name the hook's repository, and from its root. */
const LOCATION = [
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_IMPLICIT_WORK_TREE',
  'GIT_COMMON_DIR',
  'GIT_INDEX_FILE',
  'GIT_OBJECT_DIRECTORY',
  'GIT_QUARANTINE_PATH',
  'GIT_SHALLOW_FILE',
  'GIT_PREFIX',
];

const OVERRULED: Env = {
  // Never wait for a password, nor take a lock that the user's own git may want.
  GIT_TERMINAL_PROMPT: '0',
  GIT_OPTIONAL_LOCKS: '0',
  // History as it was pushed, and as every other agent sees it.
  GIT_NO_REPLACE_OBJECTS: '1',
  GIT_GRAFT_FILE: '/dev/null/none',
  GIT_CONFIG: undefined,
  // We look for words in its errors.
  LANGUAGE: 'en',
};

/** Settings that no option overrules in every version of git. */
const SETTINGS = [
  // Otherwise `log -m` may leave out what a merge changed.
  'log.diffMerges=separate',
  // Otherwise a file that was only touched counts as changed.
  'diff.autoRefreshIndex=true',
  'i18n.logOutputEncoding=UTF-8',
];

/** What we change in git's environment, so that it answers alike for every user. `settings` are as for `git -c`. */
export function gitEnvironment({ cwd, env }: Host, settings: readonly string[] = []): Env {
  const inherited = LOCATION.filter((name) => env[name] !== undefined);
  // Without a `.git`, they are the only way to the repository.
  const dropped = inherited.length > 0 && findRoot(cwd) !== undefined ? inherited : [];
  const ours = [...SETTINGS, ...settings].map((setting) => `'${setting}'`);
  return {
    ...Object.fromEntries(dropped.map((name) => [name, undefined])),
    ...OVERRULED,
    // The user's own stay, as they may hold credentials.
    GIT_CONFIG_PARAMETERS: [env.GIT_CONFIG_PARAMETERS ?? '', ...ours].join(' ').trim(),
  };
}
