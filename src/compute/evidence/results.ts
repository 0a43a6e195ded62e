import { append } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import { commandsOf, everyStep, keyOf, labelOf, type Step } from '../../model/pipeline/step.js';
import { isPhony } from '../config/artifact.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { expandIfSound } from '../config/env-scope.js';
import { type Build, type History, type Job, nameOfBuild } from './build.js';
import { asksForPullRequest } from './conditions.js';
import { endOf, hasOnly, hasStarted, indexJobs, type Jobs } from './jobs.js';
import { runIn } from './record.js';
import type { Run } from './runs.js';

/** How a run went, as far as its build's state and jobs tell. */
export interface Result {
  /** False only where surely none of its jobs has started, or is about to. */
  mayHaveStarted: boolean;
  /** Its build is green, or each of its jobs passed or was left out by its own condition. */
  hasSucceeded: boolean;
  /** Why it is no full pass, in which every job ran and passed. Undefined for one that is. */
  flaw: string | undefined;
  /** Its last job ended between these times. */
  end: { earliest: number; latest: number };
}

/** Reads results from the jobs that are known. */
export class Results {
  private readonly producers = new Map<Component, Component[]>();

  constructor(
    private readonly history: History,
    private readonly catalog: Catalog,
    private readonly isPullRequest: boolean,
  ) {
    for (const { expected, produced } of catalog.supply.needs) {
      if (!isPhony(produced.name)) append(this.producers, expected.component, produced.component);
    }
  }

  of(component: Component, run: Run): Result {
    const { build, record } = run;
    const jobs = this.jobsOf(build);
    const started = jobs && this.jobsOfRun(component, run, jobs)?.filter(hasStarted);
    const flaw = this.flawOf(component, run, ['passed']);
    const isAlike = build.isPullRequest === this.isPullRequest || !asksForPullRequest(component);
    const isSettled = record !== undefined && !record.pending.includes(run.name);
    const hasDoneAll = () => build.state === 'green' || !this.flawOf(component, run, ['passed', 'left-out']);
    return {
      mayHaveStarted: started === undefined || started.length > 0,
      hasSucceeded: isSettled && (flaw === undefined || (isAlike && hasDoneAll())),
      flaw,
      end: {
        earliest: endOf(started ?? []) ?? build.createdAt,
        // Any job of no known step may be one that the component uploaded.
        latest: (jobs && started && endOf([...started, ...jobs.unknown])) ?? jobs?.end ?? build.finishedAt,
      },
    };
  }

  /** Those of the builds, which have no record, in which a job may be one of the component's. */
  lookalikeFinder(builds: readonly Build[]): (component: Component) => Build[] {
    const forAll = builds.filter((build) => this.jobsOf(build)?.mayHoldAnyRun);
    const byName = new Map<string | undefined, Build[]>();
    for (const build of builds)
      for (const name of this.jobsOf(build)?.byName.keys() ?? []) append(byName, name, build);
    if (byName.size === 0) return () => [];
    return (component) => [
      ...new Set([...forAll, ...this.namesOf(component).flatMap((name) => byName.get(name) ?? [])]),
    ];
  }

  /** Undefined where they cannot be told from others. */
  private jobsOfRun(component: Component, { record, keys }: Run, jobs: Jobs): Job[] | undefined {
    if (record) return keys?.flatMap((key) => jobs.byKey.get(key) ?? []);
    return jobs.mayHoldAnyRun
      ? undefined
      : this.namesOf(component).flatMap((name) => jobs.byName.get(name) ?? []);
  }

  private flawOf(component: Component, run: Run, good: readonly Job['state'][]): string | undefined {
    const { build, record } = run;
    const name = nameOfBuild(build.id, build);
    const jobs = this.jobsOf(build);
    if (build.state === 'running') return `${name} is still running`;
    if (!jobs) {
      const fault = this.history.jobs.get(build.id);
      return `the jobs of ${name} were not read${typeof fault === 'string' ? `: ${fault}` : ''}`;
    }
    if (!hasOnly(good, run, jobs)) return `not all of its jobs passed in ${name}`;
    if (jobs.hasUnknownUnpassed) return `${name} has a job of no known step that did not pass`;

    // A step that passes on half-made artifacts proves nothing.
    const producersOf = (one: Component) => this.producers.get(one) ?? [];
    if (producersOf(component).length === 0) return undefined;
    if (jobs.hasFailedOther) return `its artifacts may not have been restored in ${name}`;
    const ranBefore = (one: Component) => producersOf(one).filter((producer) => runIn(record, producer.name));
    const failed = [...reachable(ranBefore(component), ranBefore)].find(
      (producer) => !hasOnly(['passed', 'left-out'], runIn(record, producer.name) ?? {}, jobs),
    );
    return failed && `${failed.name}, whose artifacts it took, did not pass in ${name}`;
  }

  private jobsOf(build: Build): Jobs | undefined {
    const all = this.history.jobs.get(build.id);
    return all === undefined || typeof all === 'string' ? undefined : indexJobs(build, all);
  }

  /** What its jobs are called where there is no record: each step's key, else its label, else its command. */
  private namesOf({ running }: Component): string[] {
    return everyStep(running.steps)
      .map((step) => expandIfSound(jobNameOf(step), this.catalog.scope))
      .filter(Boolean);
  }
}

function jobNameOf(step: Step): string {
  return keyOf(step) ?? labelOf(step) ?? commandsOf(step).join('\n');
}
