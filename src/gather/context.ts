import type { BuildKind } from '../compute/config/build-kind.js';
import type { Rules } from '../compute/config/rules.js';
import type { Settings } from '../compute/config/settings.js';
import type { Base } from '../compute/decide/base.js';
import type { Context } from '../compute/decide/context.js';
import { recordOf } from '../compute/evidence/record-format.js';
import type { Services } from '../edge/services.js';
import type { Branches } from './branches.js';
import type { HistoryReader } from './history.js';

interface Known {
  branches: Branches;
  rules: Rules;
  base: Base | undefined;
  history: HistoryReader | undefined;
  areFilesGiven: boolean;
}

const ORDINARY: BuildKind[] = ['push', 'pull-request', 'merge-queue'];

/** What is being built. It has a subject only where that may name targets. */
export async function findContext(services: Services, settings: Settings, known: Known): Promise<Context> {
  const { branch, defaultBranch, trunk, isDefault, isIntegration } = known.branches;
  const { kinds, labels, isFork, buildNumber, env } = settings;
  const isMainline = isDefault || isIntegration;
  // No commit's subject was written for a tag or a merge queue.
  const mayTarget =
    known.rules.targeting && !isMainline && !kinds.includes('tag') && !kinds.includes('merge-queue');
  return {
    ...{ branch, defaultBranch, trunk, isDefault, isMainline, isFork, buildNumber, kinds, labels, env },
    isSpecial: kinds.some((kind) => !ORDINARY.includes(kind)),
    rebuild: known.history && (await findRebuild(settings, branch, known.history)),
    subject: mayTarget ? await ownSubject(services, settings, known) : '',
  };
}

/** What a Rebuild repeats. Where we cannot tell, that is everything. */
async function findRebuild(
  { rebuiltFrom: buildId, env }: Settings,
  branch: string,
  history: HistoryReader,
): Promise<Context['rebuild']> {
  if (buildId === undefined) return undefined;
  const find = () => history.builds.find(({ id }) => id === buildId);
  if (!find())
    await history.readCommits([{ commit: env.BUILDKITE_COMMIT ?? '', branch }]).catch(() => undefined);
  const original = find();
  if (original && original.state !== 'green') return undefined;
  const runs = original && recordOf(original, history.componentSet)?.runs;
  return { buildId, names: runs ? new Set(runs.map(({ name }) => name)) : 'all' };
}

async function ownSubject(
  services: Services,
  { message }: Settings,
  { base, areFilesGiven }: Known,
): Promise<string> {
  const subject = message?.split('\n')[0];
  // Files that were given are not HEAD's change, so its subject says nothing about them.
  if (areFilesGiven || subject?.includes('[ci:') === false) return subject ?? '';
  const [head, written = ''] = await Promise.all([
    services.git.resolveCommit('HEAD'),
    services.git.subjectOfHead(),
  ]);
  // A new branch starts at a commit that was written for another.
  const isInherited = head === base?.commit && (subject ?? written) === written;
  return isInherited ? '' : (subject ?? written);
}
