import type { Settings } from '../compute/config/settings.js';
import type { Services } from '../edge/services.js';
import { failure } from '../model/problems/diagnostic.js';

/** In a stale checkout, we would judge and hash one commit while the steps build another. Throws MonofoError. */
export async function assertHeadIsBuilt({ git }: Services, { inBuildkite, env }: Settings): Promise<void> {
  const commit = env.BUILDKITE_COMMIT?.trim().toLowerCase() ?? '';
  // A build may also be made for `HEAD` or a branch, which says nothing of the commit.
  if (!inBuildkite || !/^[0-9a-f]{7,64}$/.test(commit)) return;
  const head = await git.unexpectedHead(commit);
  if (head === undefined) return;
  throw failure(
    `The checkout is at ${head.slice(0, 12)}, which is neither this build's commit ${commit.slice(0, 12)} nor a descendant of it`,
    'Let this step check out $BUILDKITE_COMMIT. If it is meant to judge another commit, run monofo-ts with BUILDKITE_COMMIT=HEAD.',
  );
}
