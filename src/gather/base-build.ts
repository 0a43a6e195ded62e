import type { Settings } from '../compute/config/settings.js';
import {
  type BaseChoice,
  baseFrom,
  type Build,
  type History,
  nearestToHead,
} from '../compute/decide/base.js';
import { Builds } from '../edge/buildkite/builds.js';
import type { Services } from '../edge/services.js';
import { messageOf } from '../model/problems/problem.js';
import type { Branches } from './branches.js';

const USUAL_HISTORY = 1000;
const MAX_HISTORY = 200_000;
const DEEPEN_BY = [50, 500, 5000];
const MAX_FETCHES = 5;

type Candidate = NonNullable<ReturnType<typeof baseFrom>>;

/** The green build to compare with. Rejects with a message fit for a warning. */
export async function findBaseBuild(
  services: Services,
  settings: Settings,
  { branch, defaultBranch, isIntegration }: Branches,
): Promise<BaseChoice> {
  const builds = new Builds(services.openApi(settings.api), settings);
  const ancestry = new Ancestry(services);
  const integrated = isIntegration ? await newestAvailable(services, builds, branch) : undefined;
  if (integrated)
    return { base: integrated, why: `the newest green build of the integration branch ${branch}` };

  const branches = [...new Set([settings.targetBranch ?? defaultBranch, defaultBranch])];
  const candidates: Candidate[] = [];
  let best: Candidate | undefined;
  try {
    for await (const page of builds.passedOn(branches)) {
      candidates.push(
        ...candidatesAmong(
          page.builds.filter(({ isPullRequest }) => !isPullRequest),
          services,
        ),
      );
      best = await ancestry.nearest(candidates);
      if (best && (page.isLast || !(await ancestry.isRebuildOfOldCommit(best, candidates)))) break;
    }
  } catch (error) {
    if (!best) throw error;
  }
  if (best) return { base: best, why: `the green build of ${best.build.branch} nearest to HEAD` };
  const where = branches.join(' or ');
  const why =
    candidates.length === 0
      ? `${where} has no green build to go by`
      : `no green build of ${where} is among HEAD's ancestors`;
  return { base: undefined, why: why + ancestry.fault };
}

function candidatesAmong(builds: readonly Build[], { env }: Services): Candidate[] {
  return builds.flatMap((build) => baseFrom(build, env) ?? []);
}

/** The integration branch is reset freely, so what matters is what it last built, ancestor or not. */
async function newestAvailable(
  services: Services,
  builds: Builds,
  branch: string,
): Promise<Candidate | undefined> {
  let fetches = 0;
  for await (const page of builds.passedOn([branch])) {
    const candidates = candidatesAmong(
      page.builds.filter(({ isFork }) => !isFork),
      services,
    );
    const present = await services.git.presentCommits(candidates.map(({ commit }) => commit));
    for (const candidate of candidates) {
      if (present.has(candidate.commit)) return candidate;
      if (fetches++ < MAX_FETCHES && (await services.git.fetchCommit(candidate.commit))) return candidate;
    }
  }
  return undefined;
}

/** HEAD's history, read further back, and fetched, only while no candidate is in it. */
class Ancestry {
  /** What kept us from seeing further. */
  fault = '';
  private limit = USUAL_HISTORY;
  private history: Promise<History>;
  private readonly deepenBy = [...DEEPEN_BY];

  constructor(private readonly services: Services) {
    // Started now, to be ready when the API answers.
    this.history = services.git.readHistory(this.limit);
    this.history.catch(() => undefined);
  }

  async nearest(candidates: readonly Candidate[]): Promise<Candidate | undefined> {
    if (candidates.length === 0) return undefined;
    for (;;) {
      const history = await this.history;
      const found = nearestToHead(candidates, history);
      if (found || !(await this.extend(history))) return found;
      this.history = this.services.git.readHistory(this.limit);
    }
  }

  /** Builds that are older than `best` but of later commits show that a nearer one may be on the next page. */
  async isRebuildOfOldCommit(best: Candidate, candidates: readonly Candidate[]): Promise<boolean> {
    const history = await this.history;
    const older = candidates.slice(candidates.indexOf(best) + 1).map(({ commit }) => commit);
    if (older.length === 0 || older.some((commit) => history.has(commit))) return false;
    return (await this.services.git.presentCommits(older)).size > 0;
  }

  private async extend(history: History): Promise<boolean> {
    if (history.size >= this.limit) {
      const couldGrow = this.limit < MAX_HISTORY;
      this.limit = MAX_HISTORY;
      return couldGrow;
    }
    if (this.fault || !(await this.services.git.isShallow())) return false;
    const [head = ''] = history.keys();
    try {
      const commits = this.deepenBy.shift();
      if (commits === undefined) throw new Error(`it was deepened to ${history.size} commits`);
      await this.services.git.deepen(head, history.size + commits);
      return true;
    } catch (error) {
      this.fault = ` in this shallow clone (${messageOf(error)})`;
      return false;
    }
  }
}
