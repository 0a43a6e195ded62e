import { conditionOf, everyStep } from '../../model/pipeline/step.js';
import type { Component } from '../config/component.js';
import { variableSuffix } from '../config/switches.js';
import { changedResolution } from '../decide/changes.js';
import { inputPatterns, inputsOf } from '../decide/inputs.js';
import type { Decision } from '../decide/outcome.js';
import { describeReason } from '../decide/reason.js';
import { addCauses, causesOf, describePlace } from './causes.js';
import { describeBase, describeBuild } from './decisions.js';
import { runsWithoutBaseBuild, NO_BASE_BUILD } from './local-runs.js';
import { nearMisses } from './near-misses.js';
import { type Cell, dim, Page, type Screen } from './page.js';
import type { Decided } from './plan-text.js';
import { counted } from './text.js';

const MOST_LISTED = 10;

/** What the cache knows of a pure component. */
interface LookUp {
  store: string;
  /** Undefined where git cannot tell what the files are. */
  hash: string | undefined;
  fault: string | undefined;
}

/** Why a component runs or is skipped, and what would change that. */
export function explainComponent(
  decision: Decision,
  decided: Decided,
  lookUp: LookUp,
  screen: Screen,
): string {
  const { component, run, reason, copies } = decision;
  const { choice, facts, outcome } = decided;
  const page = new Page(screen).text(`${component.name} ${run ? 'runs' : 'is skipped'}.`, 'bold').gap();
  if (reason.kind === 'unchanged') addUnchanged(page, component, decided);
  else addCauses(page, causesOf(component, reason, facts, outcome));
  if (runsWithoutBaseBuild(facts, outcome).has(component)) page.gap().text(NO_BASE_BUILD, 'yellow');

  const change = outcome.changes.get(component);
  if (!run && change && change.kind !== 'no-base') {
    addCauses(page.gap().text('It has changes all the same:'), causesOf(component, change, facts, outcome));
  }

  const bump =
    change?.kind === 'changed' &&
    decided.difference &&
    changedResolution(inputsOf(component, facts.catalog), decided.difference);
  if (bump) page.gap().text(`Also, ${describeReason(bump)}.`);

  const source = copies[0] && describeBuild(copies[0].buildId, choice.base, decision);
  const restored = page.names(
    copies.map(({ name }) => name),
    MOST_LISTED,
  );
  const details: [string, string | false | undefined][] = [
    ['File', component.file],
    ['Base', describeBase(choice)],
    ['Passed in', decision.pass?.build?.url],
    ['Not reused', !component.pure && decision.doubt],
    ['Hash', component.pure && lookUp.hash],
    ['Cache', component.pure && describeLookUp(decision, lookUp)],
    ['Restores', source && `${restored} from ${source}`],
    [run ? 'To skip' : 'To run', override(decision)],
  ];
  return page
    .gap()
    .table(details.flatMap(([label, text]): Cell[][] => (text ? [[dim(label), text]] : [])))
    .toString();
}

function addUnchanged(page: Page, component: Component, { difference, facts: { catalog } }: Decided): void {
  const count = difference?.files.paths.length ?? 0;
  const patterns = inputPatterns(component, catalog).flat();
  const changed =
    count === 0 ? 'No file changed' : `${counted(count, 'file')} changed, and none counts for it`;
  page.text(`${changed}. It watches its own file${patterns.length > 0 ? ', and:' : '.'}`);
  page.list(patterns, MOST_LISTED, ({ text, place }) => [text, dim(describePlace(place))]);
  if (difference) addCauses(page.gap(), nearMisses(component, catalog, difference.files), '·');
  const upstream = [
    ...new Set(catalog.affects.flatMap(({ from, to }) => (to === component.name ? from : []))),
  ];
  if (upstream.length > 0) {
    page.gap().text(`It is affected by ${page.names(upstream, MOST_LISTED)}, which did not change.`);
  }
}

function describeLookUp({ component, reason, wasLookedUp, doubt }: Decision, lookUp: LookUp): string {
  const { store, fault } = lookUp;
  if (reason.kind === 'cached') return `a hit in the ${store} cache, from build ${reason.buildId}`;
  if (store === 'off') return 'off (MONOFO_CACHE names a store)';
  if (fault !== undefined) return `the ${store} cache is unavailable: ${fault}`;
  if (!wasLookedUp) return 'not asked, as a hit would not count here';
  if (doubt !== undefined) return `a miss: ${doubt}`;
  const condition = everyStep(component.running.steps).map(conditionOf).find(Boolean);
  const never = condition ? `; it is never recorded, as one of its steps has "${condition}"` : '';
  return `a miss: the ${store} cache has no entry for this hash${never}`;
}

function override({ component, run, reason }: Decision): string {
  const suffix = variableSuffix(component.name);
  if (run) return `set PIPELINE_NO_RUN_${suffix}=1`;
  if (reason.kind === 'branch') return 'build one of its branches (try --branch); no variable can force it';
  if (reason.kind === 'no-run') return `unset ${reason.variable}, which no other variable overrides`;
  return suffix === 'ALL' || suffix === 'ONLY'
    ? `set PIPELINE_RUN_ONLY=${component.name}`
    : `set PIPELINE_RUN_${suffix}=1`;
}
