import type { Catalog } from '../compute/config/catalog.js';
import type { Settings } from '../compute/config/settings.js';
import { Judge } from '../compute/replay/judge.js';
import type { Replay } from '../compute/replay/report.js';
import { Tally } from '../compute/replay/tally.js';
import { agentMs, weigh } from '../compute/report/weights.js';
import { lastCommits } from '../edge/git/commits.js';
import { failure } from '../model/problems/diagnostic.js';
import { type Problem, warning } from '../model/problems/problem.js';
import { findBranches } from './branches.js';
import type { Checkout } from './checkout.js';
import { differenceOf } from './difference.js';
import { recentJobs } from './job-times.js';

export const USUAL_COMMITS = 100;

export interface ReplayOptions {
  commits: number;
  /** Default: the default branch. */
  branch?: string | undefined;
  onProgress(done: number, total: number): void;
}

interface Opened {
  checkout: Checkout;
  settings: Settings;
  catalog: Catalog;
  problems: Problem[];
}

/** Judges past commits by today's components. It only reads from git. Throws MonofoError. */
export async function replay(opened: Opened, options: ReplayOptions): Promise<Replay> {
  const { checkout, settings, catalog, problems } = opened;
  const { services } = checkout;
  const [commits, jobs, { defaultBranch }] = await Promise.all([
    commitsToJudge(checkout, options.commits, problems),
    recentJobs(services, settings, problems),
    findBranches(services, settings, undefined),
  ]);
  const branch = options.branch ?? defaultBranch;
  const judge = new Judge(catalog, branch);
  const tally = new Tally(judge.full);
  for (const { id, parent, changes } of commits) {
    const difference = await differenceOf(changes, parent, checkout, catalog, id);
    tally.add(judge.verdictOn(difference), difference.unownedFiles);
    options.onProgress(tally.commits, commits.length);
  }
  const weights = weigh(catalog, jobs, agentMs);
  return {
    catalog,
    branch,
    tally,
    period: [commits.at(-1)?.day ?? '', commits[0]?.day ?? ''],
    times: weights.unit === 'seconds' ? weights : undefined,
  };
}

async function commitsToJudge(checkout: Checkout, count: number, problems: Problem[]) {
  const { services } = checkout;
  if (!(await checkout.tree)) throw failure(`There is no history to replay: ${checkout.gitFault}`);
  const commits = (await services.git.resolveCommit('HEAD')) ? await lastCommits(services, count) : [];
  const isCutShort = commits.length < count && (await services.git.isShallow());
  const cure = isCutShort
    ? `Fetch more of it: git fetch --depth=${count + 1}`
    : 'It takes two commits or more.';
  if (commits.length === 0) throw failure('There is no history to replay', cure);
  if (isCutShort) problems.push(warning('This clone is shallow, so it has only part of the history', cure));
  return commits;
}
