import type { Env } from '../../model/pipeline/expand.js';
import type { BuildKind } from '../config/build-kind.js';

/** What is being built. */
export interface Context {
  branch: string;
  defaultBranch: string;
  /** The branches that it is based on: the default branch, and the pull request's or merge queue's target. */
  trunk: string[];
  /** The default branch itself, not a fork's branch of that name. */
  isDefault: boolean;
  /** The default or an integration branch, whose base is a build of its own. */
  isMainline: boolean;
  isFork: boolean;
  buildNumber: number | undefined;
  /** A scheduled build of a tag is of two kinds. */
  kinds: BuildKind[];
  /** A tag, or a build that no push set off. */
  isSpecial: boolean;
  /** Of the pull request. */
  labels: string[];
  /** Where this is a Rebuild of a green build: the components that that one ran. */
  rebuild: { buildId: string; names: ReadonlySet<string> | 'all' } | undefined;
  /** Of the commit, where that may name targets. */
  subject: string;
  env: Env;
}
