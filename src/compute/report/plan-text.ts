import { groupBy } from '../../model/graph/multimap.js';
import type { BaseChoice } from '../decide/base.js';
import type { Difference } from '../decide/changes.js';
import { type Decision, describeDecision, type Facts, type Outcome } from '../decide/outcome.js';
import { nameOfBuild } from '../evidence/build.js';
import { describeBase, describeBuild, summaryOf } from './decisions.js';
import { runsWithoutBaseBuild, NO_BASE_BUILD } from './local-runs.js';
import { type Cell, dim, more, Page, type Screen } from './page.js';
import { counted } from './text.js';

const MOST_FILES = 3;
const MOST_RUNNING = 30;
const MOST_SKIPPED = 10;
const MOST_COPIES = 10;

/** What was decided, and from what. */
export interface Decided {
  choice: BaseChoice;
  difference: Difference | undefined;
  facts: Facts;
  outcome: Outcome;
}

export function planText({ choice, difference, facts, outcome }: Decided, screen: Screen): string {
  const page = new Page(screen);
  const files = difference?.files.paths;
  const unowned = difference?.unownedFiles ?? [];
  page.table([
    [dim('Branch'), facts.requests.branch],
    [dim('Base'), describeBase(choice)],
    ...(files ? [[dim('Changed'), page.names(files, MOST_FILES) || 'nothing']] : []),
    ...(unowned.length > 0 ? [[dim('Unowned'), page.names(unowned, MOST_FILES)]] : []),
  ]);

  const decisions = [...outcome.decisions.values()];
  const local = runsWithoutBaseBuild(facts, outcome);
  const rowOf = (decision: Decision): Cell[] => {
    const { component, run } = decision;
    const [name, why] = [component.name, describeDecision(decision)];
    if (!run) return [dim('skip'), name, dim(why)];
    return local.has(component)
      ? [{ text: 'run?', tone: 'yellow' }, name, why]
      : [{ text: 'run', tone: 'green' }, { text: name, tone: 'bold' }, why];
  };
  const rowsOf = (run: boolean, most: number): Cell[][] => {
    const all = decisions.filter((decision) => decision.run === run);
    const shown = mostInformative(all, page.room(all.length, most));
    const rest = all.length - shown.length;
    return [...shown.map(rowOf), ...(rest > 0 ? [[dim(run ? 'run' : 'skip'), more(rest)]] : [])];
  };
  page.gap().table([...rowsOf(true, MOST_RUNNING), ...rowsOf(false, MOST_SKIPPED)]);

  const copies = decisions.flatMap((decision) => decision.copies.map((copy) => ({ ...copy, decision })));
  const sources = groupBy(copies, ({ buildId }) => buildId);
  if (sources.size === 1) {
    page
      .gap()
      .text(`Restored from ${describeBuild(copies[0]?.buildId ?? '', choice.base, copies[0]?.decision)}:`);
    page.list(copies, MOST_COPIES, ({ name, decision }) => [name, dim(`of ${decision.component.name}`)]);
  } else if (sources.size > 1) {
    page.gap().text(`Restored from ${counted(sources.size, 'build')}:`);
    page.list(copies, MOST_COPIES, ({ name, decision, buildId }) => [
      name,
      dim(`of ${decision.component.name}, from ${describeBuild(buildId, choice.base, decision)}`),
    ]);
  }

  const vouching = [...groupBy(decisions, ({ pass }) => pass?.build)].flatMap(([build, skipped]) =>
    build
      ? [
          [
            build.url ?? nameOfBuild(build.id, build),
            dim(
              page.names(
                skipped.map(({ component }) => component.name),
                MOST_FILES,
              ),
            ),
          ],
        ]
      : [],
  );
  if (vouching.length > 0)
    page
      .gap()
      .text('The skips rest on:')
      .list(vouching, MOST_COPIES, (row) => row);

  const inBuildkite = decisions.filter(({ run }) => run).length - local.size;
  page
    .gap()
    .text(`${summaryOf(outcome)}${local.size > 0 ? ` here, ${inBuildkite} in Buildkite` : ''}.`, 'bold');
  if (local.size > 0) page.gap().table([[{ text: 'run?', tone: 'yellow' }, NO_BASE_BUILD]]);
  return page.toString();
}

/** Causes before their effects, and the unusual before the usual, but still in dependency order. */
function mostInformative(decisions: readonly Decision[], count: number): Decision[] {
  const commonplace = ['affected', 'required', 'needed', 'not-selected', 'unchanged'];
  const rank = ({ reason }: Decision) => commonplace.indexOf(reason.kind);
  const chosen = new Set(decisions.toSorted((a, b) => rank(a) - rank(b)).slice(0, count));
  return decisions.filter((decision) => chosen.has(decision));
}
