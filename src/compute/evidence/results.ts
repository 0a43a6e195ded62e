import { append, groupBy } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import { everyStep, fieldsOf, keyOf, labelOf, type Step } from '../../model/pipeline/step.js';
import { textOf } from '../../model/yaml/value.js';
import { isPhony } from '../config/artifact.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { expandIfSound } from '../config/env-scope.js';
import { type Build, type History, type Job, nameOfBuild } from './build.js';
import { recordedSets, recordOf } from './record-format.js';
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

/** A build's jobs, and what is wrong with those that belong to no component. */
interface Jobs {
  all: readonly Job[];
  byKey: Map<string | undefined, Job[]>;
  /** A step may have uploaded it, and then has not passed itself. */
  hasBadStray: boolean;
  /** Such as the restore of artifacts. */
  hasFailedOther: boolean;
}

/** Reads results from the jobs that are known. */
export class Results {
  private readonly jobs = new Map<Build, Jobs>();
  private readonly producers = new Map<Component, Component[]>();

  constructor(
    private readonly history: History,
    private readonly catalog: Catalog,
  ) {
    for (const { expected, produced } of catalog.supply.needs) {
      if (!isPhony(produced.name)) append(this.producers, expected.component, produced.component);
    }
  }

  of(component: Component, run: Run): Result {
    const { build, record, keys } = run;
    const jobs = this.jobsOf(build);
    const own = record
      ? keys && jobs && keys.flatMap((key) => jobs.byKey.get(key) ?? [])
      : jobs && this.lookalikes(component, jobs);
    const started = own?.filter(
      ({ state, isApproval }) => !isApproval && state !== 'unstarted' && state !== 'left-out',
    );
    const ends = started?.map(({ state, finishedAt }) => (state === 'active' ? undefined : finishedAt)) ?? [];
    const end = Math.max(...ends.map((time) => time ?? NaN));
    const isSettled = record !== undefined && !record.pending.includes(run.name);
    return {
      mayHaveStarted: started === undefined || started.length > 0,
      hasSucceeded:
        isSettled && (build.state === 'green' || !this.flawOf(component, run, ['passed', 'left-out'])),
      flaw: this.flawOf(component, run, ['passed']),
      end: Number.isFinite(end)
        ? { earliest: end, latest: end }
        : { earliest: build.createdAt, latest: build.finishedAt },
    };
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
    if (jobs.hasBadStray) return `${name} has a job of no known step that did not pass`;

    // A step that passes on half-made artifacts proves nothing.
    const producersOf = (one: Component) => this.producers.get(one) ?? [];
    if (producersOf(component).length === 0) return undefined;
    if (jobs.hasFailedOther) return `its artifacts may not have been restored in ${name}`;
    const runs = new Map(record?.runs.map((one) => [one.name, one]));
    const ranBefore = (one: Component) => producersOf(one).filter((producer) => runs.has(producer.name));
    const failed = [...reachable(ranBefore(component), ranBefore)].find(
      (producer) => !hasOnly(['passed', 'left-out'], runs.get(producer.name) ?? {}, jobs),
    );
    return failed && `${failed.name}, whose artifacts it took, did not pass in ${name}`;
  }

  private jobsOf(build: Build): Jobs | undefined {
    const all = this.history.jobs.get(build.id);
    if (all === undefined || typeof all === 'string') return undefined;
    const jobs = this.jobs.get(build) ?? sortJobs(build, all);
    this.jobs.set(build, jobs);
    return jobs;
  }

  /** In a build without a record, the jobs with a key, label or command of one of the component's steps. */
  private lookalikes({ running }: Component, { all }: Jobs): Job[] {
    const marks = new Set(
      everyStep(running.steps).map((step) => expandIfSound(markOf(step), this.catalog.scope)),
    );
    return all.filter(({ key, label, command }) =>
      [key, label, command].some((mark) => mark && marks.has(mark)),
    );
  }
}

function sortJobs(build: Build, all: readonly Job[]): Jobs {
  // Another folder's generator may have added steps too.
  const records = recordedSets(build).flatMap((set) => recordOf(build, set) ?? []);
  const ofRuns = new Set<string | undefined>(
    records.flatMap(({ runs }) => runs.flatMap(({ keys = [] }) => keys)),
  );
  const others = new Set<string | undefined>(records.flatMap(({ otherKeys }) => otherKeys));
  return {
    all,
    byKey: groupBy(all, ({ key }) => key),
    hasBadStray: all.some(({ key, state }) => state !== 'passed' && !ofRuns.has(key) && !others.has(key)),
    hasFailedOther: all.some(({ key, state }) => state === 'failed' && others.has(key)),
  };
}

/** Whether all of a run's jobs are there, and in these states. */
function hasOnly(states: readonly Job['state'][], run: Pick<Run, 'keys' | 'jobs'>, { byKey }: Jobs): boolean {
  const own = run.keys?.map((key) => byKey.get(key) ?? []);
  if (!own || own.some((jobs) => jobs.length === 0) || own.flat().length < (run.jobs ?? 0)) return false;
  return own.flat().every(({ state }) => states.includes(state));
}

function markOf(step: Step): string {
  const { command, commands } = fieldsOf(step);
  return keyOf(step) ?? labelOf(step) ?? [commands ?? command ?? []].flat().map(textOf).join('\n');
}
