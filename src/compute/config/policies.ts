import { below, errorAt } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { isMap } from '../../model/yaml/value.js';
import { readBranchFilter } from './branch-filter.js';
import { BUILD_KINDS, type BuildKind } from './build-kind.js';
import type { Written } from './component.js';
import { Fields } from './fields.js';

// The rules that run components whether or not they have changed.

export type Selection = 'all' | Written[];

export interface BranchPolicy {
  match: string[];
  run: Selection;
}

/** It applies to a build that is of one of its kinds, and has one of its labels. An empty list asks for nothing. */
export interface BuildPolicy {
  kinds: BuildKind[];
  labels: string[];
  run: Selection;
}

export function readBranchPolicies(rules: Fields): BranchPolicy[] {
  const example = 'Write { match: "release/*", run: all }.';
  return policiesIn(rules, 'branches', 'branch', ['match'], example).map(({ policy, run }) => ({
    match: readBranchFilter(policy, 'match'),
    run,
  }));
}

export function readBuildPolicies(rules: Fields): BuildPolicy[] {
  const example = 'Write { when: schedule, run: all }.';
  return policiesIn(rules, 'builds', 'build', ['when', 'label'], example).map(({ policy, run }) => ({
    kinds: policy.texts('when').flatMap(({ text, place }) => {
      const kind = BUILD_KINDS.find((known) => known === text);
      if (!kind)
        rules.problems.push(errorAt(place, `"${text}" is no kind of build`, suggest(text, BUILD_KINDS)));
      return kind ?? [];
    }),
    labels: policy.texts('label').map(({ text }) => text),
    run,
  }));
}

export function readSelection(fields: Fields, key: string): Selection {
  return fields.get(key) === 'all' ? 'all' : fields.texts(key);
}

function policiesIn(rules: Fields, key: string, noun: string, conditions: string[], example: string) {
  return rules.list(key).map((value, index) => {
    const place = below(rules.place, key, index);
    const policy = new Fields(isMap(value) ? value : {}, place, rules.problems);
    if (policy.refuseUnknownKeys([...conditions, 'run'])) {
      const written = conditions.filter((condition) => policy.get(condition) !== undefined);
      if (written.length > 0 && policy.get('run') !== undefined) {
        for (const condition of written) policy.refuseEmpty(condition, example);
      } else {
        const message = `A ${noun} policy needs "${conditions.join('" or "')}" and "run"`;
        rules.problems.push(errorAt(place, message, example));
      }
    }
    return { policy, run: policy.get('run') === 'changed' ? [] : readSelection(policy, 'run') };
  });
}
