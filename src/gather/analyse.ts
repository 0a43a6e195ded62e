import { readSettings, type Settings } from '../compute/config/settings.js';
import type { BaseChoice } from '../compute/decide/base.js';
import { type Difference, findChanges } from '../compute/decide/changes.js';
import { decide } from '../compute/decide/decide.js';
import { untrueToHash } from '../compute/decide/hashed-env.js';
import { withOwed } from '../compute/decide/owed.js';
import type { Facts, Outcome } from '../compute/decide/outcome.js';
import { type Context, readRequests } from '../compute/decide/requests.js';
import type { FileChange } from '../edge/git/diff.js';
import type { Services } from '../edge/services.js';
import { throwIfErrors } from '../model/problems/diagnostic.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import { ArtifactSearch } from './artifacts.js';
import { findBase, type Given } from './base.js';
import { type Branches, findBranches } from './branches.js';
import { Cache } from './cache.js';
import { loadCatalog } from './catalog.js';
import { Checkout } from './checkout.js';
import { findContext } from './context.js';
import { diffAgainst, differenceOf } from './difference.js';
import { givenChanges } from './given-changes.js';
import { assertHeadIsBuilt } from './head.js';
import { outsideChanges } from './outside-changes.js';

export interface Question extends Given {
  /** More components, once the base and the changed files are known. */
  extra?: (comparison: Comparison) => unknown;
}

interface Comparison {
  branches: Branches;
  choice: BaseChoice;
  /** Undefined without a base. */
  changes: FileChange[] | undefined;
}

/** What runs and why, with all that went into it. */
export interface Analysis {
  settings: Settings;
  checkout: Checkout;
  context: Context;
  choice: BaseChoice;
  /** Undefined without a base. */
  difference: Difference | undefined;
  facts: Facts;
  outcome: Outcome;
  cache: Cache;
  /** Warnings so far. */
  problems: Problem[];
}

/** Gathers the facts and decides. Changes nothing, but for deepening a shallow clone. Throws MonofoError. */
export async function analyse(services: Services, question: Question): Promise<Analysis> {
  const settings = readSettings(services.env);
  const problems: Problem[] = [];
  const checkout = new Checkout(services);
  const artifacts = new ArtifactSearch(services, settings.inBuildkite, problems);
  // The API and git work on the base while the component files are read.
  const comparing = compare(checkout, settings, question, artifacts, problems);
  const { extra } = question;
  const [{ branches, choice, changes }, catalog] = await Promise.all([
    comparing,
    loadCatalog(checkout, settings, problems, extra && (() => comparing.then(extra))),
    assertHeadIsBuilt(services, settings),
  ]);
  const { base } = choice;
  if (!base) problems.push(warning(`There is no base, so every component counts as changed: ${choice.why}`));

  const areFilesGiven = question.changedFiles !== undefined;
  const context = await findContext(services, settings, {
    branches,
    rules: catalog.rules,
    base,
    areFilesGiven,
  });
  const requests = readRequests(catalog, context, problems);
  throwIfErrors(problems);
  const compared = { commit: base?.commit, changedFiles: question.changedFiles, settings, branches };
  const allChanges = changes?.concat(await outsideChanges(checkout, compared, problems));
  const difference = allChanges && (await differenceOf(allChanges, base?.commit, checkout, catalog));
  problems.push(...(difference?.problems ?? []));
  throwIfErrors(problems);
  const cache = new Cache(checkout, settings, catalog, problems);
  const facts: Facts = {
    catalog,
    requests,
    base,
    changes: withOwed(findChanges(catalog, difference), catalog, base, context.branch),
    entries: cache.entries,
    listings: artifacts.listings,
    // Other builds copy from a mainline build, so it carries everything forward.
    restore: context.isMainline ? 'all' : catalog.rules.restore,
  };
  const outcome = await settle(facts, cache, artifacts);
  problems.push(...outcome.warnings);
  return { settings, checkout, context, choice, difference, facts, outcome, cache, problems };
}

async function compare(
  checkout: Checkout,
  settings: Settings,
  given: Given,
  artifacts: ArtifactSearch,
  problems: Problem[],
): Promise<Comparison> {
  const branches = await findBranches(checkout.services, settings, given.branch);
  const choice = await findBase(checkout.services, settings, branches, given);
  const { commit, buildId } = choice.base ?? {};
  if (buildId !== undefined) void artifacts.start(buildId);
  if (given.changedFiles)
    return {
      branches,
      choice,
      changes: choice.base && (await givenChanges(given.changedFiles, checkout, problems)),
    };
  try {
    const changes =
      commit === undefined ? undefined : await diffAgainst(commit, checkout, settings, branches);
    return { branches, choice, changes };
  } catch (error) {
    return { branches, choice: { base: undefined, why: messageOf(error) }, changes: undefined };
  }
}

/**
 * Decides, asks the cache and the agent about what that decision took for granted, and decides again,
 * until nothing is left to ask. What is unknown counts as a miss, so one round finds most questions.
 */
async function settle(facts: Facts, cache: Cache, artifacts: ArtifactSearch): Promise<Outcome> {
  for (;;) {
    const outcome = decide(facts);
    const decisions = [...outcome.decisions.values()];
    const untrue = untrueToHash(outcome, facts);
    const unasked = decisions
      .filter(({ component, isCacheable }) => isCacheable && cache.isOn && !cache.asked.has(component))
      .map(({ component }) => component)
      .filter((component) => !untrue.has(component));
    const sources = decisions.flatMap(({ component, reason, copies }) =>
      reason.kind === 'cached' && facts.catalog.supply.products.has(component)
        ? reason.buildId
        : (copies[0]?.buildId ?? []),
    );
    const unlisted = new Set(sources.filter((buildId) => !artifacts.listings.has(buildId)));
    if (unasked.length === 0 && unlisted.size === 0) return outcome;
    await Promise.all([cache.lookUp(unasked), artifacts.list(unlisted)]);
  }
}
