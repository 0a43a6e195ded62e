import type { Env } from '../../model/pipeline/expand.js';

/** What we use of a build in Buildkite's REST API. Times are in milliseconds since the epoch. */
export interface Build {
  id: string;
  number: number;
  url: string | undefined;
  commit: string;
  branch: string;
  /** A `green` build has passed and is not blocked. */
  state: 'green' | 'red' | 'blocked' | 'running';
  /** Set off by a push to its branch, and not by a tag, a schedule or a person. */
  isPush: boolean;
  isPullRequest: boolean;
  /** Whose code it built. The API may not say where a pull request comes from. */
  origin: 'own' | 'fork' | 'unknown';
  createdAt: number;
  /** Infinity where it has not finished. */
  finishedAt: number;
  env: Env;
  metaData: Env;
}

/** The latest attempt of one job. Waits are not among them. */
export interface Job {
  key: string | undefined;
  label: string | undefined;
  command: string | undefined;
  /** `unstarted` will not start unless a person acts. `left-out` is by its own condition. */
  state: 'passed' | 'soft-failed' | 'failed' | 'active' | 'unstarted' | 'left-out';
  /** A block or an input, which does nothing itself. */
  isApproval: boolean;
  finishedAt: number | undefined;
}

/** The builds that have been read so far. */
export interface History {
  /** Newest first. */
  builds: readonly Build[];
  /** Names this build's set of components, in the keys of its records. */
  componentSet: string;
  /** Whether a generator for another set has run in this build before us. */
  isSecondGenerator: boolean;
  /** Whether all of this branch's builds that we generated are among them. */
  hasWholeBranch: boolean;
  /** Why this branch's newest builds, or those that ended last, may be missing. */
  branchFault: string | undefined;
  /** By a build's id. A text says why they cannot be read. */
  jobs: ReadonlyMap<string, readonly Job[] | string>;
}

/** "build #12", or by its id where the API has not given it. */
export function nameOfBuild(id: string, build: Build | undefined): string {
  return `build ${build?.id === id && build.number > 0 ? `#${build.number}` : id}`;
}
