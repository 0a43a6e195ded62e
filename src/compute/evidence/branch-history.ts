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

  constructor(
    private readonly history: History,
    private readonly results: Results,
    private readonly questions: Questions,
    isOwn: (build: Build) => boolean,
    /** The base, where it is of this branch. It has dealt with all that ended before it began. */
    private readonly base?: Build,
  ) {
    this.runs = new Runs(history, (build) => isOwn(build) && !this.endedBeforeBase(build.finishedAt, build));
  }

  /** Whether there is any run but the base's own, so that the present inputs are worth working out. */
  hasRuns(component: Component): boolean {
    return this.runs.possible(component).some(({ build }) => build !== this.base);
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
      if (inputs !== undefined) this.askAbout(component, matches);
      return others[0].run;
    }
    if (this.base || hasWholeBranch) return undefined;
    this.questions.builds.add('branch');
    return 'it has more builds than are read';
  }

  /** The runs that may have started, the last to end first. */
  private judge(component: Component, matches: (run: Run) => boolean): Judged[] {
    return this.lastFirst(component)
      .filter((run, index) => index < MOST_RUNS || !matches(run))
      .map((run) => ({ run, ...this.results.of(component, run) }))
      .filter(
        ({ run, mayHaveStarted, end }) => mayHaveStarted && !this.endedBeforeBase(end.latest, run.build),
      );
  }

  /** Asks for the jobs of the last runs that match, and of all that may have ended after those. */
  private askAbout(component: Component, matches: (run: Run) => boolean): void {
    const runs = this.lastFirst(component).slice(0, MOST_RUNS);
    const starts = runs
      .filter(matches)
      .slice(0, MOST_MATCHES)
      .map(({ build }) => build.createdAt);
    const since = starts.length === 0 ? 0 : Math.min(...starts);
    for (const { build } of runs) if (build.finishedAt >= since) this.questions.jobs.add(build);
  }

  private lastFirst(component: Component): Run[] {
    return this.runs
      .possible(component)
      .toSorted(({ build: a }, { build: b }) => b.finishedAt - a.finishedAt || b.number - a.number);
  }

  private endedBeforeBase(time: number, build: Build): boolean {
    const { base } = this;
    return base !== undefined && build !== base && isLater(base.createdAt, base, time, build);
  }
}

function endsAfter(one: Judged, other: Judged): boolean {
  return isLater(one.end.earliest, one.run.build, other.end.latest, other.run.build);
}

function isLater(time: number, build: Build, otherTime: number, other: Build): boolean {
  return time > otherTime || (time === otherTime && build.number > other.number);
}
