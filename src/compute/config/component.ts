import type { Pattern } from '../../model/paths/pattern.js';
import type { Step } from '../../model/pipeline/step.js';
import type { Place } from '../../model/problems/problem.js';
import type { Value, ValueMap } from '../../model/yaml/value.js';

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
  affectedBy: Written[];
  pure: boolean;
  hashEnv: string[];
  running: Body;
  skipped: Body;
  /** The file's `agents`, `image` and so on. */
  stepDefaults: ValueMap;
  notify: Value[];
  /** Set where `for_each` made it. */
  instance: Instance | undefined;
  /** Components whose workspaces depend on this one's, and it on them. They change together. */
  circle: readonly string[];
}

/** One folder of a `for_each`. */
export interface Instance {
  dir: string;
  package: string | undefined;
  workspace?: {
    /** The folders of the workspaces that it depends on. */
    upstream: string[];
    /** Files and folders that it depends on, and that are in no other workspace. */
    linked: string[];
    /** Its other dependencies, by name. */
    outside: string[];
  };
}
