import type { Settings } from '../compute/config/settings.js';
import type { BaseChoice } from '../compute/decide/base.js';
import { EMPTY_RECORD } from '../compute/evidence/record.js';
import type { Services } from '../edge/services.js';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';
import { findBaseBuild } from './base-build.js';
import { type Branches, findBranches } from './branches.js';
import type { Checkout } from './checkout.js';
import { HistoryReader } from './history.js';

/** What the caller says instead of having it looked up. */
export interface Given {
  base?: string | undefined;
  baseBuild?: string | undefined;
  branch?: string | undefined;
  changedFiles?: readonly string[] | undefined;
}

/** The base, and what was learnt on the way to it. */
export interface FoundBase {
  choice: BaseChoice;
  branches: Branches;
  history: HistoryReader;
}

/** Only a wrong `--base` on a laptop is an error. Any other doubt is no base, and its reason. */
export async function findBase(checkout: Checkout, settings: Settings, given: Given): Promise<FoundBase> {
  const { services } = checkout;
  const [branches, givenChoice] = await Promise.all([
    findBranches(services, settings, given.branch),
    givenBase(services, settings, given),
  ]);
  const history = new HistoryReader(checkout, settings, branches);
  const search = () =>
    settings.inBuildkite
      ? findBaseBuild(services, settings, branches, history).catch((error: unknown) => none(messageOf(error)))
      : mergeBase(services, branches);
  const [{ base, why }] = await Promise.all([
    givenChoice ?? search(),
    settings.inBuildkite && history.identify(),
  ]);
  const choice = { base: base && { ...base, buildId: given.baseBuild ?? base.buildId }, why };
  return { choice, branches, history };
}

async function givenBase(
  { git }: Services,
  { inBuildkite }: Settings,
  { base, changedFiles }: Given,
): Promise<BaseChoice | undefined> {
  if (base === undefined) return changedFiles && at(undefined, 'the changed files were given');
  const commit = await git.resolveCommit(base);
  if (commit !== undefined) return at(commit, `given as ${base}`);
  const fault = await git.repositoryFault();
  if (inBuildkite) return none(fault ?? `the given base ${base} is not in this clone`);
  if (fault) throw failure(`Cannot look for the base "${base}": ${fault}`);
  throw failure(`The base "${base}" is no commit in this clone`, 'Check the name, or fetch it first.');
}

async function mergeBase({ git }: Services, { defaultRef, defaultBranch }: Branches): Promise<BaseChoice> {
  if (defaultRef === undefined)
    return none((await git.repositoryFault()) ?? `git finds no branch ${defaultBranch} here`);
  const commit = await git.mergeBaseWith(defaultRef);
  const name = defaultRef.replace(/^refs\/\w+\//, '');
  return commit === undefined
    ? none(`HEAD shares no history with ${name}`)
    : at(commit, `the merge-base with ${name}`);
}

function at(commit: string | undefined, why: string): BaseChoice {
  return { base: { commit, buildId: undefined, record: EMPTY_RECORD }, why };
}

function none(why: string): BaseChoice {
  return { base: undefined, why };
}
