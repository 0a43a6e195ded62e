import { everyStep, kindOf } from '../../model/pipeline/step.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { barOf } from '../report/bar.js';
import { type Cell, dim, type Page } from '../report/page.js';
import { counted } from '../report/text.js';
import type { Weights } from '../report/weights.js';
import { countJobs } from '../upload/job-count.js';
import type { Tally } from './tally.js';

const MOST_COMPONENTS = 12;
const MOST_TRIGGERS = 6;
const MOST_UNOWNED = 8;
const LONGEST_EXAMPLE = 40;
const BAR_WIDTH = 16;

export interface Replay {
  catalog: Catalog;
  branch: string;
  tally: Tally;
  /** The days of the oldest and the newest commit. */
  period: [string, string];
  /** Agent time, where Buildkite gave job times. */
  times: Weights | undefined;
}

export function replayJson({ catalog, tally, times }: Replay): string {
  const { full, runs } = tally.cost(() => 1);
  const json = {
    version: 1,
    commits: tally.commits,
    full,
    runs,
    components: catalog.components.map((one) => ({ name: one.name, runs: tally.runs.of(one) })),
    unownedFiles: tally.unowned.ranked(),
    ...(times && { minutes: minutesOf(tally, times) }),
  };
  return `${JSON.stringify(json, null, 2)}\n`;
}

export function addReplay(page: Page, replay: Replay): void {
  addComponents(page, replay);
  addTriggers(page, replay);
  addUnowned(page, replay);
  addSummary(page, replay);
}

/** The work of the builds, against that of builds which run everything. */
export function addSummary(page: Page, { tally, times, period, branch }: Replay): void {
  const jobs = tally.cost(jobsOf);
  const minutes = times && minutesOf(tally, times);
  const rows = [
    ['Component runs', tally.cost(() => 1)] as const,
    ...(tally.full.every((one) => jobsOf(one) === 1) ? [] : [['Jobs', jobs] as const]),
    ...(minutes ? [['Agent minutes', minutes] as const] : []),
  ];
  const widest = Math.max(...rows.map(([, { full }]) => figure(full).length));
  const days = period[0] === period[1] ? period[0] : `${period[0]} to ${period[1]}`;
  page.gap().text(`The last ${counted(tally.commits, 'commit')} (${days}), as builds of ${branch}`, 'bold');
  page.table(
    rows.map(([name, { runs, full }]) => [
      name,
      bar(runs, full),
      `${figure(runs).padStart(widest)} of ${figure(full).padStart(widest)}`,
      { text: `${saved({ runs, full })} saved`, tone: 'green' },
    ]),
    '  ',
  );
  const [share, what] = minutes ? [saved(minutes), 'agent time'] : [saved(jobs), 'jobs'];
  page.gap().text(`These components would have saved ${share} of the ${what} of running everything.`, 'bold');
  const always = tally.cost((one) => (one.runs === 'always' ? jobsOf(one) : 0)).runs;
  if (always > jobs.runs / 2)
    page.text('Most of the jobs that are left have "matches: true". Give them patterns to save more.');
  if (times && times.estimated.size > 0) {
    page.text(
      `No job times were found for ${counted(times.estimated.size, 'component')}, so theirs are estimates.`,
      'dim',
    );
  }
}

function addComponents(page: Page, { tally }: Replay): void {
  const { runs, causes, commits } = tally;
  // Of those that run equally often, the larger matter more.
  const ranked = tally.full
    .filter((one) => one.running.steps.length > 0)
    .toSorted((a, b) => runs.of(b) - runs.of(a) || jobsOf(b) - jobsOf(a));
  page.gap().text('Components that run most, and their commonest cause', 'bold');
  page.list(ranked, MOST_COMPONENTS, (component) => [
    component.name,
    bar(runs.of(component), commits),
    String(runs.of(component)).padStart(String(commits).length),
    dim(causes.get(component)?.ranked()[0] ?? ''),
  ]);
}

function addTriggers(page: Page, { tally }: Replay): void {
  const { everything, triggers, triggerFiles, commits } = tally;
  if (everything === 0) return;
  page.gap().text(`What set off everything, in ${everything} of ${counted(commits, 'commit')}`, 'bold');
  page.list(triggers.ranked(), MOST_TRIGGERS, (text) => {
    const files =
      triggerFiles
        .get(text)
        ?.ranked()
        .filter((file) => file !== text.replace(/^\//, '')) ?? [];
    return [
      times(triggers.of(text), everything),
      text,
      dim(files[0] ? `such as ${shortened(files[0])}` : ''),
    ];
  });
}

/** Where the files are too many to list, their folders say more. */
function addUnowned(page: Page, { tally: { unowned, unownedFolders } }: Replay): void {
  const files = unowned.ranked();
  if (files.length === 0) return;
  page.gap().text(`${counted(files.length, 'changed file')} that no component owns`, 'bold');
  const counter = page.room(files.length, MOST_UNOWNED) < files.length ? unownedFolders : unowned;
  const paths = counter.ranked();
  page.list(paths, MOST_UNOWNED, (path) => {
    const row = [times(counter.of(path), counter.of(paths[0] ?? '')), path];
    const example = path.endsWith('/') && files.find((file) => file.startsWith(path));
    return example ? [...row, dim(`such as ${shortened(example)}`)] : row;
  });
}

/** Waits, blocks and inputs take no agent. */
function jobsOf({ running }: Component): number {
  const idle = everyStep(running.steps).filter((step) => ['wait', 'block', 'input'].includes(kindOf(step)));
  return countJobs(running.steps) - idle.length;
}

function minutesOf(tally: Tally, seconds: Weights): { full: number; runs: number } {
  const { full, runs } = tally.cost((component) => seconds.of.get(component) ?? 0);
  return { full: Math.round(full / 60), runs: Math.round(runs / 60) };
}

/** Rounded down, so that it never promises more than there is. */
function saved({ runs, full }: { runs: number; full: number }): string {
  return `${full === 0 ? 0 : Math.floor((100 * (full - runs)) / full)}%`;
}

function shortened(path: string): string {
  return path.length > LONGEST_EXAMPLE ? `…${path.slice(1 - LONGEST_EXAMPLE)}` : path;
}

function times(count: number, most: number): string {
  return `${String(count).padStart(String(most).length)}×`;
}

function figure(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ',');
}

function bar(part: number, whole: number): Cell {
  return { text: barOf(part, whole, BAR_WIDTH), tone: 'cyan' };
}
