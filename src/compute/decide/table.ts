import { allowsBranch } from '../config/branch-filter.js';
import type { Component } from '../config/component.js';
import type { Change, Reason } from './reason.js';
import type { Requests } from './requests.js';

export interface Verdict {
  run: boolean;
  reason: Reason;
  /** Rules 1 and 2: not even a running component can pull it in. */
  isFinal?: true;
  /** Rules 7 to 9: a pass on the same hash skips it after all. */
  yieldsToPass?: true;
}

/** The decision table. The first rule that applies decides. */
export function judge(component: Component, change: Change | undefined, requests: Requests): Verdict {
  const { branch, only } = requests;

  // 1. Its branch filter
  if (!allowsBranch(component.branches, branch)) {
    return {
      run: false,
      reason: { kind: 'branch', branch, filter: component.branches.join(' ') },
      isFinal: true,
    };
  }
  // 2. PIPELINE_NO_RUN_<NAME>
  const heldBy = requests.heldBy(component);
  if (heldBy) return { run: false, reason: { kind: 'no-run', variable: heldBy }, isFinal: true };

  // 3. PIPELINE_RUN_<NAME>, or a `force` variable
  const forcedBy = requests.forcedBy(component);
  if (forcedBy) return { run: true, reason: { kind: 'forced', variable: forcedBy } };

  // 4. PIPELINE_RUN_ONLY, or a target
  if (only?.components.has(component)) {
    const steps = only.components.get(component);
    return { run: true, reason: { kind: 'selected', by: only.by, ...(steps && { steps }) } };
  }
  if (only && component.runs === 'always') return { run: true, reason: { kind: 'always' } };
  if (only) return { run: false, reason: { kind: 'not-selected', by: only.by } };

  // 5. `matches: false`
  if (component.runs === 'on-request') return { run: false, reason: { kind: 'on-request' } };

  // 6. PIPELINE_RUN_ALL, a branch or build policy, or a Rebuild
  const request = requests.requestFor(component);
  if (request) return { run: true, reason: request };

  // 7. `matches: true`
  if (component.runs === 'always') return { run: true, reason: { kind: 'always' }, yieldsToPass: true };

  // 8. No base, and 9. the base does not vouch for it
  if (change) return { run: true, reason: change, yieldsToPass: true };

  // 10. Otherwise
  return { run: false, reason: { kind: 'unchanged' } };
}
