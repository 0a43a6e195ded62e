import { reachable } from '../../model/graph/walk.js';
import type { Env } from '../../model/pipeline/expand.js';
import { DISCOVERY_VARIABLES, holdsBack } from '../config/switches.js';
import { type BuildRecord, decodeRecord, EMPTY_RECORD, RECORD_KEY } from './build-record.js';

/** What we use of a build in Buildkite's REST API. */
export interface Build {
  id: string;
  number: number | undefined;
  url: string | undefined;
  commit: string;
  branch: string;
  isGreen: boolean;
  isPullRequest: boolean;
  isFork: boolean;
  env: Env;
  metaData: Env;
}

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
export type History = ReadonlyMap<string, readonly string[]>;

const FULL_SHA = /^([0-9a-f]{40}|[0-9a-f]{64})$/;

/** Undefined for a build that cannot be trusted as a base. */
export function baseFrom(build: Build, env: Env): (Base & { commit: string; build: Build }) | undefined {
  if (!build.isGreen || !FULL_SHA.test(build.commit)) return undefined;
  // It had other components, and so says nothing of ours.
  if (DISCOVERY_VARIABLES.some((name) => build.env[name] && build.env[name] !== env[name])) return undefined;
  const stored = build.metaData[RECORD_KEY];
  const record =
    stored === undefined ? (holdsBack(build.env) ? undefined : EMPTY_RECORD) : decodeRecord(stored);
  return record && { commit: build.commit, buildId: build.id, build, record };
}

/**
 * The candidate nearest to HEAD: never an ancestor of another, and of those left the one that has
 * most of HEAD's history behind it. Of several at one commit, the first given.
 */
export function nearestToHead<T extends { commit: string }>(
  candidates: readonly T[],
  history: History,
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
