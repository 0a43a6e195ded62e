import { reachable } from '../../model/graph/walk.js';
import type { Env } from '../../model/pipeline/expand.js';
import { DISCOVERY_VARIABLES, holdsBack } from '../config/switches.js';
import type { Build, History } from '../evidence/build.js';
import { type BuildRecord, EMPTY_RECORD } from '../evidence/record.js';
import { pendingRecordOf, recordedSets, recordOf } from '../evidence/record-format.js';

/** What HEAD is compared with, and where skipped components' artifacts come from. */
export interface Base {
  commit: string | undefined;
  buildId: string | undefined;
  /** Where the API gave it. */
  build?: Build;
  record: BuildRecord;
}

/** A base or none, and why. */
export interface BaseChoice {
  base: Base | undefined;
  why: string;
}

/** Each commit's parents, HEAD first. It may stop short of the root. */
export type Ancestors = ReadonlyMap<string, readonly string[]>;

const FULL_SHA = /^([0-9a-f]{40}|[0-9a-f]{64})$/;

/** Those of the builds that may be a base. `baseFrom` has the last word, as it reads the record. */
export function baseCandidates(builds: readonly Build[], history: History, env: Env): Build[] {
  const oldestRecorded = history.builds.findLast(
    (build) => build.origin === 'own' && recordedSets(build).length > 0,
  );
  return builds.filter((build) => {
    if (build.state !== 'green' || !FULL_SHA.test(build.commit)) return false;
    if (oldestRecorded && build.number >= oldestRecorded.number)
      return recordedSets(build).includes(history.componentSet);
    // It is from before the upgrade, if we can tell that it was made for the same components.
    return (
      build.isPush && !DISCOVERY_VARIABLES.some((name) => build.env[name] && build.env[name] !== env[name])
    );
  });
}

/** Undefined where we cannot tell what a candidate left undone. */
export function baseFrom(build: Build, componentSet: string): (Base & { build: Build }) | undefined {
  const record = recordedSets(build).length > 0 ? recordOf(build, componentSet) : recordFromBefore(build);
  return record && { commit: build.commit, buildId: build.id, build, record };
}

function recordFromBefore(build: Build): BuildRecord | undefined {
  const record = pendingRecordOf(build);
  if (record !== null) return record;
  return holdsBack(build.env) ? undefined : EMPTY_RECORD;
}

/**
 * The candidate nearest to HEAD: never an ancestor of another, and of those left the one that has
 * most of HEAD's history behind it. Of several at one commit, the first given.
 */
export function nearestToHead<T extends { commit: string }>(
  candidates: readonly T[],
  history: Ancestors,
): T | undefined {
  const parentsOf = (commit: string) => history.get(commit) ?? [];
  const ancestors = candidates.filter(({ commit }) => history.has(commit));
  const superseded = reachable(
    ancestors.flatMap(({ commit }) => parentsOf(commit)),
    parentsOf,
  );
  const tips = ancestors.filter(({ commit }) => !superseded.has(commit));
  if (tips.length < 2) return tips[0];
  const sizes = new Map(tips.map((tip) => [tip, reachable([tip.commit], parentsOf).size]));
  return tips.toSorted((a, b) => (sizes.get(b) ?? 0) - (sizes.get(a) ?? 0))[0];
}
