import type { Catalog } from '../compute/config/catalog.js';
import type { Settings } from '../compute/config/settings.js';
import { Judge } from '../compute/replay/judge.js';
import type { Replay } from '../compute/replay/report.js';
import { Tally } from '../compute/replay/tally.js';
import { agentMs, weigh } from '../compute/report/weights.js';
import type { Problem } from '../model/problems/problem.js';
import { findBranches } from './branches.js';
import type { Checkout } from './checkout.js';
import { differenceOf } from './difference.js';
import { recentJobs } from './job-times.js';
import { pastCommits, withManifests } from './past-commits.js';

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
    pastCommits(checkout, options.commits, problems),
    recentJobs(services, settings, problems),
    findBranches(services, settings, undefined),
  ]);
  const branch = options.branch ?? defaultBranch;
  const judge = new Judge(catalog, branch);
  const tally = new Tally(judge.full);
  for await (const { commit, checkout: prepared } of withManifests(commits, checkout, catalog)) {
    const span = { base: commit.parent, head: commit.id };
    const difference = await differenceOf(commit.changes, span, prepared, catalog);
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
