import type { Rules } from '../compute/config/rules.js';
import type { Settings } from '../compute/config/settings.js';
import type { Base } from '../compute/decide/base.js';
import type { Context } from '../compute/decide/requests.js';
import type { Services } from '../edge/services.js';
import type { Branches } from './branches.js';

interface Known {
  branches: Branches;
  rules: Rules;
  base: Base | undefined;
  areFilesGiven: boolean;
}

/** What is being built. It has a subject only where that may name targets. */
export async function findContext(services: Services, settings: Settings, known: Known): Promise<Context> {
  const { branch, isDefault, isIntegration } = known.branches;
  const isMainline = isDefault || isIntegration;
  const mayTarget = known.rules.targeting && !isMainline && !settings.isTagOrQueue;
  const subject = mayTarget ? await ownSubject(services, settings, known) : '';
  return { branch, isMainline, subject, env: settings.env };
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
