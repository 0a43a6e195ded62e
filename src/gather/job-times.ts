import type { Settings } from '../compute/config/settings.js';
import type { TimedJob } from '../compute/report/weights.js';
import { Builds } from '../edge/buildkite/builds.js';
import type { Services } from '../edge/services.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import { findBranches } from './branches.js';

/** The jobs of the default branch's latest green builds. None without a token, or where the API fails. */
export async function recentJobs(
  services: Services,
  settings: Settings,
  problems: Problem[],
): Promise<TimedJob[][]> {
  const { api, pipelineSlug } = settings;
  if (api.token === undefined || api.organization === undefined || pipelineSlug === undefined) return [];
  try {
    const { defaultBranch } = await findBranches(services, settings, undefined);
    return await new Builds(services.openApi(api), settings).jobsOn(defaultBranch);
  } catch (error) {
    problems.push(warning(`There are no job times, so steps are counted: ${messageOf(error)}`));
    return [];
  }
}
