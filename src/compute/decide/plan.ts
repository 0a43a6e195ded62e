import type { Base } from './base.js';
import type { Difference } from './changes.js';
import type { Outcome } from './outcome.js';
import type { Plan } from './plan-format.js';
import { describeReason } from './reason.js';

export function planOf(
  base: Base | undefined,
  difference: Difference | undefined,
  { decisions }: Outcome,
): Plan {
  return {
    version: 1,
    base: plannedBase(base),
    changedFiles: [...(difference?.files.paths ?? [])],
    unownedFiles: [...(difference?.unownedFiles ?? [])],
    components: [...decisions.values()].map(({ component: { name, file }, run, reason }) => ({
      name,
      file,
      run,
      reason,
      text: describeReason(reason),
    })),
  };
}

export function plannedBase(base: Base | undefined): Plan['base'] {
  return base ? { commit: base.commit ?? null, buildId: base.buildId ?? null } : null;
}
