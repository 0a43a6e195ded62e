import type { Settings } from '../compute/config/settings.js';
import type { BaseChoice } from '../compute/decide/base.js';
import { EMPTY_RECORD } from '../compute/evidence/record.js';
import type { Services } from '../edge/services.js';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';
import { findBaseBuild } from './base-build.js';
import type { Branches } from './branches.js';
import type { HistoryReader } from './history.js';

/** What the caller says instead of having it looked up. */
export interface Given {
  base?: string | undefined;
  /** The commit that `base` names, where git has been asked already. */
  baseCommit?: string | undefined;
  baseBuild?: string | undefined;
  branch?: string | undefined;
  changedFiles?: readonly string[] | undefined;
}

/** Only a wrong `--base` on a laptop is an error. Any other doubt is no base, and its reason. */
export async function findBase(
  services: Services,
  settings: Settings,
  branches: Branches,
  given: Given,
  history: HistoryReader,
): Promise<BaseChoice> {
  const { base, why } = await lookUp(services, settings, branches, given, history);
  return { base: base && { ...base, buildId: given.baseBuild ?? base.buildId }, why };
}

async function lookUp(
  services: Services,
  settings: Settings,
  branches: Branches,
  given: Given,
  history: HistoryReader,
): Promise<BaseChoice> {
  const at = (commit: string | undefined, why: string) => ({
    base: { commit, buildId: undefined, record: EMPTY_RECORD },
    why,
  });
  const none = (why: string) => ({ base: undefined, why });

  if (given.base !== undefined) {
    const commit = given.baseCommit ?? (await services.git.resolveCommit(given.base));
    if (commit !== undefined) return at(commit, `given as ${given.base}`);
    const fault = await services.git.repositoryFault();
    if (settings.inBuildkite) return none(fault ?? `the given base ${given.base} is not in this clone`);
    if (fault) throw failure(`Cannot look for the base "${given.base}": ${fault}`);
    throw failure(
      `The base "${given.base}" is no commit in this clone`,
      'Check the name, or fetch it first.',
    );
  }
  if (given.changedFiles) return at(undefined, 'the changed files were given');
  if (settings.inBuildkite) {
    return findBaseBuild(services, settings, branches, history).catch((error: unknown) =>
      none(messageOf(error)),
    );
  }
  const { defaultRef, defaultBranch } = branches;
  if (defaultRef === undefined)
    return none((await services.git.repositoryFault()) ?? `git finds no branch ${defaultBranch} here`);
  const commit = await services.git.mergeBaseWith(defaultRef);
  const name = defaultRef.replace(/^refs\/\w+\//, '');
  return commit === undefined
    ? none(`HEAD shares no history with ${name}`)
    : at(commit, `the merge-base with ${name}`);
}
