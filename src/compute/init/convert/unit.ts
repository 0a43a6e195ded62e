import type { PathSet } from '../../../model/paths/path-set.js';
import { compilePattern } from '../../../model/paths/pattern.js';
import type { Step } from '../../../model/pipeline/step.js';
import { InputError } from '../../../model/problems/input-error.js';
import { type Place, type Problem, warningAt } from '../../../model/problems/problem.js';
import type { Value, ValueMap } from '../../../model/yaml/value.js';

/** One step of the old pipeline, with what decides whether it runs. Components are runs of these. */
export interface Unit {
  /** Never a group. */
  step: Step;
  /** Where it was written. */
  place: Place;
  /** The same object for all the steps of a group. */
  group?: Group | undefined;
  condition: Condition;
  /** A branch filter that could not go on the step itself. */
  branches?: Value | undefined;
  /** Build notifications that come with it. */
  notify?: Value[];
}

export interface Group {
  /** All but its steps. */
  fields: ValueMap;
  place: Place;
}

/** A change that any of the lists matches sets it off. A negation acts within its own list. */
export type Condition = 'always' | string[][];

/** What every part of a conversion needs. */
export interface Conversion {
  files: PathSet;
  notes: Problem[];
}

/** Notes why a step cannot be skipped. */
export function runAlways(place: Place, why: string, { notes }: Conversion): 'always' {
  notes.push(warningAt(place, `${why}, so the step always runs`));
  return 'always';
}

export function isPattern(text: string): boolean {
  try {
    compilePattern(text);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Without a slash, one of our patterns would match at any depth. */
export function anchored(glob: string): string {
  return glob === '**' || glob.replace(/\{.*\}/, '').includes('/') ? glob : `/${glob}`;
}
