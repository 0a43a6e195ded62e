import type { Pattern } from '../../model/paths/pattern.js';
import type { Step } from '../../model/pipeline/step.js';
import type { Place } from '../../model/problems/problem.js';
import type { Value, ValueMap } from '../../model/yaml/value.js';
import type { Package, Workspace } from '../workspaces/workspace.js';

/** A word from a file, and where it stands. */
export interface Written {
  text: string;
  place: Place;
}

/** What a component gives the pipeline, in one of its two states. */
export interface Body {
  steps: Step[];
  stepsPlace: Place;
  env: ValueMap;
  envPlace: Place;
}

export interface Component {
  name: string;
  file: string;
  /** Its `monorepo` section. */
  place: Place;
  /** `matches: true`, `matches: false`, or patterns. */
  runs: 'always' | 'on-request' | 'on-change';
  /** `matches` and each scope. A negation acts within its own list. */
  patternLists: Pattern[][];
  /** Files that define it, and so count whatever `ignore` says. */
  ownFiles: string[];
  /** A key that looks misspelt, so that the component cannot be trusted to skip. */
  doubtfulKey: string | undefined;
  branches: string[];
  produces: Written[];
  expects: Written[];
  dependsOn: Written[];
  affectedBy: AffectedBy;
  pure: boolean;
  /** False where its passes must not be reused. */
  mayReuse: boolean;
  hashEnv: string[];
  /** Variables that its steps mention, and that do not change what they make. */
  ignoreEnv: string[];
  running: Body;
  skipped: Body;
  /** The file's `agents`, `image` and so on. */
  stepDefaults: ValueMap;
  notify: Value[];
  /** Set where `for_each` made it. */
  instance: Instance | undefined;
  /** The components, itself among them, that it affects and is affected by. They change together. */
  circle: readonly string[];
}

/** Whose changes are a component's too. `Catalog.affects` has them as links. */
export interface AffectedBy {
  /** Names and globs. */
  written: Written[];
  /** The components of the packages that its own depends on. */
  packages: string[];
  /** Those of the other packages that the workspace's root depends on. */
  rootPackages: string[];
}

/** One folder of a `for_each`. */
export interface Instance {
  dir: string;
  id: string;
  /** What ends its component's default name. */
  suffix: string;
  package: string | undefined;
  membership?: Membership;
}

/** An instance's place in a workspace. Each list of folders holds only instances of the same template. */
export interface Membership {
  workspace: Workspace;
  /** Its package, then those without a component of their own whose changes reach it. */
  packages: Package[];
  /** The folders that it depends on. */
  upstream: string[];
  /** The other folders that it depends on because the root does. */
  rootUpstream: string[];
  /** Those of both lists that do not depend on it in turn, and so can be built first. */
  builtFirst: string[];
}
