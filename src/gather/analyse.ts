import { readSettings, type Settings } from '../compute/config/settings.js';
import { warningsAbout } from '../compute/decide/advice.js';
import type { BaseChoice } from '../compute/decide/base.js';
import { type Difference, findChanges } from '../compute/decide/changes.js';
import type { Facts, Outcome } from '../compute/decide/outcome.js';
import { readRequests } from '../compute/decide/requests.js';
import type { FileChange } from '../edge/git/diff.js';
import type { Services } from '../edge/services.js';
import { throwIfErrors } from '../model/problems/diagnostic.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import { decideWithAnswers } from './answers.js';
import { ArtifactSearch } from './artifacts.js';
import { findBase, type FoundBase, type Given } from './base.js';
import { Cache } from './cache.js';
import { loadCatalog } from './catalog.js';
import { Checkout } from './checkout.js';
import { findContext } from './context.js';
import { diffAgainst, differenceOf } from './difference.js';
import { givenChanges } from './given-changes.js';
import { assertHeadIsBuilt } from './head.js';
import type { HistoryReader } from './history.js';
import { outsideChanges } from './outside-changes.js';
import { builtRevision, type Span } from './snapshot.js';

export interface AnalysisOptions extends Given {
  /** More components, once the base and the changed files are known. */
  extra?: (comparison: Comparison) => unknown;
}

interface Comparison extends FoundBase {
  /** Undefined without a base. */
  changes: FileChange[] | undefined;
}

/** What runs and why, with all that went into it. */
export interface Analysis {
  settings: Settings;
  checkout: Checkout;
  choice: BaseChoice;
  /** Undefined without a base. */
  difference: Difference | undefined;
  facts: Facts;
  outcome: Outcome;
  cache: Cache;
  history: HistoryReader;
  /** Warnings so far. */
  problems: Problem[];
}

/** Gathers the facts and decides. Changes nothing, but for deepening a shallow clone. Throws MonofoError. */
export async function analyse(services: Services, options: AnalysisOptions): Promise<Analysis> {
  const settings = readSettings(services.env, services.inspectMachine());
  const problems: Problem[] = [];
  const checkout = new Checkout(services);
  const artifacts = new ArtifactSearch(services, settings.inBuildkite, problems);
  // The API and git work on the base while the component files are read.
  const comparing = compare(checkout, settings, options, artifacts, problems);
  const { extra, changedFiles } = options;
  const [{ branches, history, choice, changes }, catalog] = await Promise.all([
    comparing,
    loadCatalog(checkout, settings, problems, extra && (() => comparing.then(extra))),
    assertHeadIsBuilt(services, settings),
  ]);
  const { base } = choice;
  const { rules } = catalog;
  if (!base) problems.push(warning(`There is no base, so every component counts as changed: ${choice.why}`));
  // A base that is given replaces every look-up.
  const hasHistory = settings.inBuildkite && !changedFiles && options.base === undefined;
  if (rules.reuse && hasHistory) await history.readBranch();

  const context = await findContext(services, settings, {
    branches,
    rules,
    base,
    history: hasHistory ? history : undefined,
    areFilesGiven: !!changedFiles,
  });
  const requests = readRequests(catalog, context, problems);
  throwIfErrors(problems);
  const compared = { commit: base?.commit, changedFiles, settings, branches };
  const allChanges = changes?.concat(await outsideChanges(checkout, compared, problems));
  const span: Span = { base: base?.commit, head: builtRevision(settings) };
  const difference = allChanges && (await differenceOf(allChanges, span, checkout, catalog));
  problems.push(...(difference?.problems ?? []));
  throwIfErrors(problems);

  const cache = new Cache(checkout, settings, catalog, problems);
  const facts: Facts = {
    ...{ catalog, context, requests, base, history },
    fileChanges: findChanges(catalog, difference),
    cache: settings.cache.kind,
    now: Date.now(),
    digests: cache.hashes.known,
    entries: cache.entries,
    listings: artifacts.listings,
  };
  const outcome = await decideWithAnswers(facts, { history, cache, artifacts }, problems);
  // For the build's record.
  if (settings.inBuildkite)
    await cache.hash([...outcome.decisions.values()].flatMap((one) => (one.run ? one.component : [])));
  problems.push(...outcome.warnings, ...warningsAbout(outcome, facts));
  return { settings, checkout, choice, difference, facts, outcome, cache, history, problems };
}

async function compare(
  checkout: Checkout,
  settings: Settings,
  given: Given,
  artifacts: ArtifactSearch,
  problems: Problem[],
): Promise<Comparison> {
  const found = await findBase(checkout, settings, given);
  const { branches, history, choice } = found;
  const { commit, buildId, build, record } = choice.base ?? {};
  if (buildId !== undefined && record?.carries) void artifacts.start(buildId);
  if (given.changedFiles)
    return { ...found, changes: choice.base && (await givenChanges(given.changedFiles, checkout, problems)) };
  try {
    const [changes] = await Promise.all([
      commit === undefined ? undefined : diffAgainst(commit, checkout, settings, branches),
      build && history.readBranch(),
    ]);
    return { ...found, changes };
  } catch (error) {
    return { ...found, choice: { base: undefined, why: messageOf(error) }, changes: undefined };
  }
}
