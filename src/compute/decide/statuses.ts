import { childrenOf, conditionOf, everyStep, fieldsOf, type Step } from '../../model/pipeline/step.js';
import { isMap, listOf, textOf, type Value } from '../../model/yaml/value.js';
import type { Outcome } from './outcome.js';

/**
 * The `github_commit_status` and `github_check` entries of steps that are skipped on evidence. A required check
 * that never comes would block the merge.
 */
export function statusesToReport({ decisions }: Outcome): Value[] {
  const reported = new Map<string, Value>();
  const withheld = new Set<string>();
  for (const { component, pass, run } of decisions.values()) {
    if (!component.place.source.text.includes('github_')) continue;
    // A name that another step has too is that step's to report, or nobody's.
    for (const step of run ? [] : everyStep(component.skipped.steps))
      for (const [id] of statusesOf(step)) withheld.add(id);
    for (const top of component.running.steps) {
      for (const step of [top, ...childrenOf(top)]) {
        const isSure = pass !== undefined && ![top, ...everyStep([step])].some(conditionOf);
        for (const [id, entry] of statusesOf(step)) {
          if (isSure) reported.set(id, entry);
          else withheld.add(id);
        }
      }
    }
  }
  return [...reported].flatMap(([id, entry]) => (withheld.has(id) ? [] : [entry]));
}

/** Without a name of its own, a status is named after its step, and so cannot be reported by another. */
function statusesOf(step: Step): [id: string, entry: Value][] {
  return listOf(fieldsOf(step).notify).flatMap((entry): [string, Value][] => {
    const { github_commit_status: status, github_check: check } = isMap(entry) ? entry : {};
    const name = isMap(status) ? textOf(status.context) : isMap(check) ? textOf(check.name) : undefined;
    return name ? [[`${isMap(status) ? 'status' : 'check'} ${name}`, entry]] : [];
  });
}
