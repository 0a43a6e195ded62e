import { everyStep, keyOf, kindOf, type Step } from '../../model/pipeline/step.js';
import type { Value } from '../../model/yaml/value.js';
import type { Component } from '../config/component.js';
import type { Facts, Outcome } from '../decide/outcome.js';
import type { MergeInput } from '../merge/merge.js';
import { shellWord } from '../merge/own-steps.js';
import { RECORD_STEP } from './record.js';

// What evidence asks of the merged pipeline.

/** The running components whose jobs later builds can tell by their keys. Keys are added only for a pass to be read. */
export function keyedComponents({ decisions }: Outcome, { catalog, cache }: Facts): Set<Component> {
  const running = [...decisions.values()].flatMap(({ component, run }) => (run ? component : []));
  // One job that belongs to no known step can spoil a build's evidence, so then all get keys.
  const givesPasses = catalog.rules.reuse || (cache === 'buildkite' && running.some(({ pure }) => pure));
  const isKnown = (step: Step) => keyOf(step) !== undefined || ['wait', 'group'].includes(kindOf(step));
  return new Set(running.filter((one) => givesPasses || everyStep(one.running.steps).every(isKnown)));
}

/** A build cannot pass without a vital record. */
export function recordSteps(metaData: readonly [string, string][], isVital: boolean): MergeInput['ownSteps'] {
  return metaData.map(([key, value]) => ({
    key: RECORD_STEP,
    label: ':pushpin: Record what this build runs',
    script: `buildkite-agent meta-data set ${key} ${shellWord(value)}`,
    fields: isVital ? undefined : { soft_fail: true },
  }));
}

export function statusSteps(notify: Value[]): MergeInput['ownSteps'] {
  if (notify.length === 0) return [];
  const script = "echo 'These checks are of steps that have passed before, on the same inputs.'";
  return [
    {
      key: 'monorepo-report-statuses',
      label: ':github: Report the skipped checks',
      script,
      fields: { notify },
    },
  ];
}
