import type { PathSet } from '../../model/paths/path-set.js';
import type { Problem } from '../../model/problems/problem.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { isUnconditional } from '../decide/aftermath.js';
import { checkKeys } from '../merge/check-keys.js';
import { mergeEnv } from '../merge/env.js';
import { layOut } from '../merge/layout.js';
import { earlySteps } from './early-steps.js';
import { refusedExpansions } from './expansions.js';
import { idlePatterns } from './idle-patterns.js';
import { linkedPatterns } from './linked-patterns.js';
import { misspeltKinds, refusedKeys, stepCycles } from './steps.js';

/** Each costs a layout of the whole pipeline. */
const MOST_BRANCHES = 16;

/** What is wrong with components that could be read, whichever of them a build runs. A problem may be told twice. */
export function checkCatalog(catalog: Catalog, files: PathSet): Problem[] {
  const problems = [
    ...idlePatterns(catalog, files),
    ...linkedPatterns(catalog, files),
    ...refusedExpansions(catalog),
  ];
  for (const component of catalog.components) if (component.pure) isUnconditional(component, problems);
  for (const runs of extremeBuilds(catalog)) {
    const layout = layOut(catalog, runs, problems);
    checkKeys(layout, catalog, problems);
    mergeEnv(
      undefined,
      catalog.components.map((one) => (runs(one) ? one.running : one.skipped)),
      problems,
    );
    for (const found of [
      misspeltKinds(layout),
      refusedKeys(layout),
      stepCycles(layout),
      earlySteps(layout, catalog),
    ]) {
      for (const problem of found) problems.push(problem);
    }
  }
  return problems;
}

/**
 * The fullest build of each kind of branch, and the build that skips everything. To run all components
 * at once would find clashes between those that are meant for different branches.
 */
function extremeBuilds({ components }: Catalog): ((component: Component) => boolean)[] {
  const filters = [...new Map(components.map(({ branches }) => [branches.join(' '), branches])).values()];
  const examples = new Set(['\0', ...filters.flat().map((pattern) => pattern.replace(/^!/, ''))]);
  const kinds = new Map(
    [...examples]
      .slice(0, 10 * MOST_BRANCHES)
      .map((branch) => [filters.map((filter) => allowsBranch(filter, branch)).join(), branch]),
  );
  const required = new Set(components.flatMap(({ dependsOn }) => dependsOn.map(({ text }) => text)));
  const isUsual = ({ runs, name }: Component) => runs !== 'on-request' || required.has(name);
  const fullest = [...kinds.values()]
    .slice(0, MOST_BRANCHES)
    .map((branch) => (one: Component) => isUsual(one) && allowsBranch(one.branches, branch));
  const hasStandIns = components.some(
    ({ skipped }) => skipped.steps.length + Object.keys(skipped.env).length > 0,
  );
  return hasStandIns ? [...fullest, () => false] : fullest;
}
