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

// Each round of deciding goes through all of them again.
const known = new WeakMap<BuildRecord, Run[]>();

function runsIn(build: Build, record: BuildRecord): Run[] {
  const runs =
    known.get(record) ??
    record.runs.map(({ name, inputs, hash, keys, jobs }) => ({
      name,
      inputs,
      hash,
      keys,
      jobs,
      build,
      record,
    }));
  known.set(record, runs);
  return runs;
}

/** The recorded runs in some builds, by component. A fork's builds have none: its code can write any record it likes. */
export class Runs {
  /** The builds that do not say what they ran. Of those from before the first record, git's history tells all we know. */
  readonly unrecorded: Build[] = [];
  private readonly byName = new Map<string, Run[]>();

  constructor({ builds, componentSet }: History, isWanted: (build: Build) => boolean) {
    const oldestRecorded = builds.findLast((build) => recordedSets(build).includes(componentSet));
    for (const build of builds.filter((one) => one.origin !== 'fork' && isWanted(one))) {
      const record = build.origin === 'own' ? recordOf(build, componentSet) : undefined;
      for (const run of record ? runsIn(build, record) : []) append(this.byName, run.name, run);
      if (!record && build.number >= (oldestRecorded?.number ?? Infinity)) this.unrecorded.push(build);
    }
  }

  /** Newest build first. */
  of({ name }: Component): readonly Run[] {
    return this.byName.get(name) ?? [];
  }
}
