import type { Base } from './base.js';
import type { Difference } from './changes.js';
import { type Decision, describeDecision, type Outcome } from './outcome.js';
import type { Plan, PlannedComponent } from './plan-format.js';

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
    components: [...decisions.values()].map(plannedComponent),
  };
}

function plannedComponent(decision: Decision): PlannedComponent {
  const { component, run, reason, pass } = decision;
  const build = pass?.build;
  return {
    ...{ name: component.name, file: component.file, run, reason },
    text: describeDecision(decision),
    ...(build && { vouchedBy: { buildId: build.id, number: build.number, url: build.url ?? null } }),
  };
}

export function plannedBase(base: Base | undefined): Plan['base'] {
  return base ? { commit: base.commit ?? null, buildId: base.buildId ?? null } : null;
}
