import { allowsBranch } from '../compute/config/branch-filter.js';
import type { Settings } from '../compute/config/settings.js';
import type { Services } from '../edge/services.js';

export interface Branches {
  branch: string;
  defaultBranch: string;
  /** The branches whose builds may be the base: the target, if there is one, and the default branch. */
  trunk: string[];
  /** Outside Buildkite, the ref under which this clone has the default branch. */
  defaultRef: string | undefined;
  /** The default branch itself, not a fork's branch of that name. */
  isDefault: boolean;
  isIntegration: boolean;
}

/** Git is asked only for what the environment leaves open. */
export async function findBranches(
  services: Services,
  settings: Settings,
  given: string | undefined,
): Promise<Branches> {
  const isKnown = settings.inBuildkite && settings.defaultBranch !== undefined;
  const [branch = 'HEAD', local] = await Promise.all([
    Promise.resolve(given ?? settings.branch ?? services.git.currentBranch()),
    isKnown ? undefined : services.git.findDefaultBranch(settings.defaultBranch),
  ]);
  const defaultBranch = settings.defaultBranch ?? local?.name ?? 'main';
  return {
    branch,
    defaultBranch,
    trunk: [...new Set([settings.targetBranch ?? defaultBranch, defaultBranch])],
    defaultRef: local?.ref,
    isDefault: branch === defaultBranch && !settings.isFork,
    isIntegration:
      settings.integrationBranches.length > 0 &&
      allowsBranch(settings.integrationBranches, branch) &&
      !settings.isFork,
  };
}
