import type { PathSet } from '../../model/paths/path-set.js';
import type { Problem } from '../../model/problems/problem.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { scopeAfter } from '../config/env-scope.js';
import { neverCached } from '../decide/advice.js';
import { arrange } from '../merge/arrange.js';
import { keyProblems, refusedKeys } from '../merge/check-keys.js';
import { mergeEnv } from '../merge/env.js';
import { NO_RESTORES } from '../merge/generated/restore-steps.js';
import { Keys } from '../merge/keys.js';
import { layOut } from '../merge/layout.js';
import { keepApprovals } from '../merge/select.js';
import { earlySteps } from './early-steps.js';
import { refusedExpansions } from './expansions.js';
import { idlePatterns } from './idle-patterns.js';
import { linkedPatterns } from './linked-patterns.js';
import { misspeltKinds, wideBarriers } from './steps.js';
import { unhashedVariables } from './variables.js';

/** Each costs a layout of the whole pipeline. */
const MOST_BRANCHES = 16;

/** What is wrong with components that could be read, whichever of them a build runs. A problem may be told twice. */
export function checkCatalog(catalog: Catalog, files: PathSet): Problem[] {
  const problems = [
    ...idlePatterns(catalog, files),
    ...linkedPatterns(catalog, files),
    ...refusedExpansions(catalog),
    ...unhashedVariables(catalog),
    ...catalog.components.flatMap((one) => (one.pure && !catalog.rules.reuse ? neverCached(one) : [])),
  ];
  for (const { runs, isUsual } of sampleBuilds(catalog)) {
    // Components that run only on request may be alternatives, which share keys and variables.
    const clashes = isUsual ? problems : [];
    const layout = layOut(catalog, runs, clashes);
    const keys = new Keys(layout);
    keepApprovals(layout);
    const printed = arrange(layout, catalog, keys, NO_RESTORES, problems);
    const bodies = catalog.components.map((one) => (runs(one) ? one.running : one.skipped));
    const scope = scopeAfter(catalog.env, [mergeEnv(undefined, bodies, clashes)]);
    for (const problem of keyProblems(printed, layout, catalog, keys, scope)) clashes.push(problem);
    for (const found of [
      misspeltKinds(layout),
      refusedKeys(layout.all, catalog.scope),
      earlySteps(layout, catalog),
      wideBarriers(layout, catalog),
    ]) {
      for (const problem of found) problems.push(problem);
    }
  }
  return problems;
}

/**
 * The fullest builds of each kind of branch, and those that skip all that they can replace. To run all components
 * at once would find clashes between those that are meant for different branches.
 */
function sampleBuilds({
  components,
}: Catalog): { runs: (component: Component) => boolean; isUsual: boolean }[] {
  const filters = [...new Map(components.map(({ branches }) => [branches.join(' '), branches])).values()];
  const examples = new Set(['\0', ...filters.flat().map((pattern) => pattern.replace(/^!/, ''))]);
  const kinds = new Map(
    [...examples]
      .slice(0, 10 * MOST_BRANCHES)
      .map((branch) => [filters.map((filter) => allowsBranch(filter, branch)).join(), branch]),
  );
  const required = new Set(components.flatMap(({ dependsOn }) => dependsOn.map(({ text }) => text)));
  const isUsual = ({ runs, name }: Component) => runs !== 'on-request' || required.has(name);
  const hasStandIns = ({ skipped }: Component) => skipped.steps.length + Object.keys(skipped.env).length > 0;
  return [...kinds.values()].slice(0, MOST_BRANCHES).flatMap((branch) => {
    const isAllowed = (one: Component) => allowsBranch(one.branches, branch);
    const runsUsually = (one: Component) => isUsual(one) && isAllowed(one);
    const replacing = [(one: Component) => runsUsually(one) && !hasStandIns(one), () => false];
    return [
      ...[runsUsually, ...(components.some(hasStandIns) ? replacing : [])].map((runs) => ({
        runs,
        isUsual: true,
      })),
      ...(components.every(isUsual) ? [] : [{ runs: isAllowed, isUsual: false }]),
    ];
  });
}
