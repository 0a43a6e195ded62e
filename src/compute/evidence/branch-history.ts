import type { Component } from '../config/component.js';
import type { Build, History } from './build.js';
import type { Questions } from './questions.js';
import type { Result, Results } from './results.js';
import { type Run, Runs } from './runs.js';

/** Of a component's runs, so many that match, and so many in all, have their jobs read. */
const MOST_MATCHES = 5;
const MOST_RUNS = 20;

interface Judged extends Result {
  run: Run;
}

/** What this branch has run, and in which order that ended. */
export class BranchHistory {
  private readonly runs: Runs;
  /** Builds without a record whose jobs are not known, the last to end first. */
  private readonly unread: Build[];
  private readonly lookalikesOf;
  private hasAskedForUnread = false;

  constructor(
    private readonly history: History,
    private readonly results: Results,
    private readonly questions: Questions,
    isOwn: (build: Build) => boolean,
    /** The base, where it is of this branch. It has dealt with all that ended before it began. */
    private readonly base?: Build,
  ) {
    this.runs = new Runs(history, (build) => isOwn(build) && !this.endedBeforeBase(build.finishedAt, build));
    const { unrecorded } = this.runs;
    this.unread = unrecorded.filter(({ id }) => !Array.isArray(history.jobs.get(id))).sort(lastFirst);
    this.lookalikesOf = results.lookalikeFinder(unrecorded);
  }

  /** Whether there is any run but the base's own, so that the present inputs are worth working out. */
  hasRuns(component: Component): boolean {
    return this.runs.of(component).some(({ build }) => build !== this.base);
  }

  /** The latest run, if it matches and is good. Else the doubt about the latest that matches. */
  latest(component: Component, matches: (run: Run) => boolean, isGood: (result: Result) => boolean) {
    const runs = this.judge(component, matches);
    const good = runs.filter((one) => matches(one.run) && isGood(one));
    const rest = runs.filter((one) => !good.includes(one));
    const found = good.find((one) => rest.every((other) => endsAfter(one, other)));
    if (!found && runs.some(({ run }) => matches(run))) this.askAbout(component, matches);
    const doubt = good[0] ? 'it has been run again since' : runs.find(({ run }) => matches(run))?.flaw;
    return { run: this.history.branchFault === undefined ? found?.run : undefined, doubt };
  }

  /** A run on other inputs that no success on the present ones has followed. A text says why we cannot tell. */
  otherRun(component: Component, inputs: string | undefined): Run | string | undefined {
    const { branchFault, hasWholeBranch } = this.history;
    if (branchFault !== undefined) return branchFault;
    const matches = (run: Run) => run.inputs === inputs || run.build === this.base;
    const runs = this.judge(component, matches);
    const others = runs.filter(({ run }) => !matches(run));
    const isLast = (one: Judged) => one.hasSucceeded && others.every((other) => endsAfter(one, other));
    if (runs.some((one) => matches(one.run) && isLast(one))) return undefined;
    if (others[0]) {
      if (inputs !== undefined || !this.hasRuns(component)) this.askAbout(component, matches);
      return others[0].run;
    }
    if (this.base || hasWholeBranch) return undefined;
    this.questions.builds.add('branch');
    return 'it has more builds than are read';
  }

  /** The runs that may have started, the last to end first. */
  private judge(component: Component, matches: (run: Run) => boolean): Judged[] {
    return this.runsOf(component)
      .filter((run, index) => index < MOST_RUNS || !matches(run))
      .map((run) => ({ run, ...this.results.of(component, run) }))
      .filter(
        ({ run, mayHaveStarted, end }) => mayHaveStarted && !this.endedBeforeBase(end.latest, run.build),
      );
  }

  /** Asks for the jobs of the last runs that match, and of all that may have ended after those. */
  private askAbout(component: Component, matches: (run: Run) => boolean): void {
    const runs = this.runsOf(component).slice(0, MOST_RUNS);
    const starts = runs
      .filter(matches)
      .slice(0, MOST_MATCHES)
      .map(({ build }) => build.createdAt);
    const since = starts.length === 0 ? 0 : Math.min(...starts);
    for (const { build } of runs) if (build.finishedAt >= since) this.questions.jobs.add(build);
    // Once is enough for all components.
    if (!this.hasAskedForUnread) for (const build of this.unread) this.questions.jobs.add(build);
    this.hasAskedForUnread = true;
  }

  /** Those on record, and those that builds without a record may hold. Of the unread, the last stands for all. */
  private runsOf(component: Component): Run[] {
    const builds = [...this.lookalikesOf(component), ...this.unread.slice(0, 1)];
    const unknown = builds.map((build) => ({ name: component.name, inputs: '', build, record: undefined }));
    return [...this.runs.of(component), ...unknown].sort((a, b) => lastFirst(a.build, b.build));
  }

  private endedBeforeBase(time: number, build: Build): boolean {
    const { base } = this;
    return base !== undefined && build !== base && isLater(base.createdAt, base, time, build);
  }
}

function lastFirst(a: Build, b: Build): number {
  return b.finishedAt - a.finishedAt || b.number - a.number;
}

function endsAfter(one: Judged, other: Judged): boolean {
  return isLater(one.end.earliest, one.run.build, other.end.latest, other.run.build);
}

function isLater(time: number, build: Build, otherTime: number, other: Build): boolean {
  return time > otherTime || (time === otherTime && build.number > other.number);
}
