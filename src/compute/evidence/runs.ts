import { append } from '../../model/graph/multimap.js';
import type { Component } from '../config/component.js';
import type { Build, History } from './build.js';
import type { BuildRecord, RecordedRun } from './record.js';
import { recordedSets, recordOf } from './record-format.js';

/** A component's part in an earlier build. */
export interface Run extends RecordedRun {
  build: Build;
  /** Undefined where the build has none, so that it may have run anything, on unknown inputs. */
  record: BuildRecord | undefined;
}

/** The runs in some builds, by component. A fork's builds have none: its code can write any record it likes. */
export class Runs {
  private readonly byName = new Map<string, Run[]>();
  private readonly unrecorded: Build[] = [];

  constructor({ builds, componentSet }: History, isWanted: (build: Build) => boolean) {
    const oldestRecorded = builds.findLast((build) => recordedSets(build).includes(componentSet));
    for (const build of builds.filter((one) => !one.isFork && isWanted(one))) {
      const record = recordOf(build, componentSet);
      for (const run of record?.runs ?? []) append(this.byName, run.name, { ...run, build, record });
      // Of the builds from before the first record, git's history tells all that we know.
      if (!record && build.number >= (oldestRecorded?.number ?? Infinity)) this.unrecorded.push(build);
    }
  }

  /** Newest build first. */
  recorded({ name }: Component): readonly Run[] {
    return this.byName.get(name) ?? [];
  }

  /** Those, and one for each build that does not say whether it ran the component. */
  possible(component: Component): readonly Run[] {
    if (this.unrecorded.length === 0) return this.recorded(component);
    const { name } = component;
    const unknown = this.unrecorded.map((build) => ({ name, inputs: '', build, record: undefined }));
    return [...this.recorded(component), ...unknown];
  }
}
