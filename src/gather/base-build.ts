import type { Settings } from '../compute/config/settings.js';
import { type Base, baseCandidates, type BaseChoice, baseFrom } from '../compute/decide/base.js';
import type { Build } from '../compute/evidence/build.js';
import { recordedSets } from '../compute/evidence/record-format.js';
import type { Services } from '../edge/services.js';
import { Ancestry } from './ancestry.js';
import type { Branches } from './branches.js';
import type { HistoryReader } from './history.js';

const MAX_FETCHES = 5;

/** The green build to compare with. Rejects with a message fit for a warning. */
export async function findBaseBuild(
  services: Services,
  settings: Settings,
  { branch, trunk, isIntegration }: Branches,
  history: HistoryReader,
): Promise<BaseChoice> {
  const ancestry = new Ancestry(services);
  const integrated = isIntegration ? await newestAvailable(services, settings, branch, history) : undefined;
  if (integrated)
    return { base: integrated, why: `the newest green build of the integration branch ${branch}` };

  const unreadable = new Set<Build>();
  const candidates = () => {
    const builds = history.trunk.builds.filter(
      (build) => trunk.includes(build.branch) && !build.isPullRequest,
    );
    return baseCandidates(builds, history, settings.env).filter((one) => !unreadable.has(one));
  };
  const nearest = async () => {
    for (;;) {
      const build = await ancestry.nearest(candidates());
      const base = build && baseFrom(build, history.componentSet);
      if (!build || base) return base;
      unreadable.add(build);
    }
  };
  let best: Awaited<ReturnType<typeof nearest>>;
  try {
    if (history.trunk.pages === 0) await history.readPage(history.trunk);
    do {
      best = await nearest();
      if (best && !(history.trunk.hasMore && (await ancestry.isRebuildOfOldCommit(best.build, candidates()))))
        break;
    } while (await history.readPage(history.trunk));
  } catch (error) {
    if (!best) throw error;
  }
  if (best) return { base: best, why: `the green build of ${best.build.branch} nearest to HEAD` };
  const where = trunk.join(' or ');
  const why =
    candidates().length === 0
      ? `${where} has no green build to go by`
      : `no green build of ${where} is among HEAD's ancestors`;
  return { base: undefined, why: why + ancestry.fault };
}

/** An integration branch is reset freely, so what matters is what it last built, ancestor or not. */
async function newestAvailable(
  { git }: Services,
  { env }: Settings,
  branch: string,
  history: HistoryReader,
): Promise<Base | undefined> {
  const tried = new Set<Build>();
  let fetches = 0;
  while (await history.readPage(history.own)) {
    // The trunk's records show whether a build without one is from before the upgrade.
    const hasUnrecorded = history.own.builds.some(
      (build) => build.state === 'green' && recordedSets(build).length === 0,
    );
    if (hasUnrecorded && history.trunk.pages === 0) await history.readPage(history.trunk);
    const builds = history.own.builds.filter((build) => build.branch === branch && build.origin === 'own');
    const candidates = baseCandidates(builds, history, env).filter((build) => !tried.has(build));
    const present = await git.presentCommits(candidates.map(({ commit }) => commit));
    for (const build of candidates) {
      tried.add(build);
      const base = baseFrom(build, history.componentSet);
      if (
        base &&
        (present.has(build.commit) || (fetches++ < MAX_FETCHES && (await git.fetchCommit(build.commit))))
      )
        return base;
    }
  }
  return undefined;
}
