import type { Component } from '../config/component.js';
import type { Build } from './build.js';

/**
 * What a decision would have liked to know. It takes the unknown for the worst, so it is safe as it stands;
 * `gather` finds the answers, and has it made again.
 */
export class Questions {
  readonly digests = new Set<Component>();
  /** Whose entries in DynamoDB. */
  readonly entries = new Set<Component>();
  /** More builds: older ones of this branch or of those that it is based on, or the newest of any branch. */
  readonly builds = new Set<'branch' | 'trunk' | 'recent'>();
  readonly jobs = new Set<Build>();
  /** Which artifacts these builds still have. */
  readonly listings = new Set<string>();
}
