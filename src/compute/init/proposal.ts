import type { Problem } from '../../model/problems/problem.js';

/** What `init` would write. */
export interface Proposal {
  /** What it is made from, in a few words. */
  origin: string;
  /** The pipeline file that it converts. */
  replaces?: string;
  /** The rules first. */
  files: NewFile[];
  /** What could not be converted, and what the user should look at. */
  notes: Problem[];
}

export interface NewFile {
  file: string;
  text: string;
  /** A few words on what it holds. */
  summary: string;
}

export const RULES_FILE = '.buildkite/monofo.yml';

export function componentFile(name: string): string {
  return `.buildkite/pipeline.${name}.yml`;
}
