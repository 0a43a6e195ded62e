import type { Problem } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Body, Component } from '../config/component.js';
import type { Settings } from '../config/settings.js';
import type { History } from '../evidence/build.js';
import type { Pass } from '../evidence/pass.js';
import type { Questions } from '../evidence/questions.js';
import type { Base } from './base.js';
import type { Context } from './context.js';
import type { Digests } from './hash.js';
import { type Change, describeReason, type Reason } from './reason.js';
import type { Requests } from './requests.js';
import type { Copy, Listings } from './sources.js';

/** All that a decision rests on. The last four grow as its questions are answered. */
export interface Facts {
  catalog: Catalog;
  context: Context;
  requests: Requests;
  base: Base | undefined;
  /** The components whose files differ from the base's. */
  fileChanges: ReadonlyMap<Component, Change>;
  cache: Settings['cache']['kind'];
  /** In milliseconds since the epoch. */
  now: number;
  history: History;
  digests: ReadonlyMap<Component, Digests>;
  /** DynamoDB's entries for the present hashes. */
  entries: ReadonlyMap<Component, { buildId: string }>;
  listings: Listings;
}

export interface Decision {
  component: Component;
  run: boolean;
  reason: Reason;
  /** What vouches for a skip. One that is held back, or shut out, has none. */
  pass: Pass | undefined;
  /** For one that runs, why an earlier run on the same hash does not count. */
  doubt: string | undefined;
  /** Whether a pass on its hash was looked for. */
  wasLookedUp: boolean;
  /** The artifacts to bring in, when it is skipped. */
  copies: Copy[];
  /** Whether those are out of date. */
  hasOldCopies: boolean;
  /** Whether a running component expects any of them. */
  isNeeded: boolean;
}

export interface Outcome {
  /** In dependency order. */
  decisions: Map<Component, Decision>;
  /** The components for which the base does not vouch, whether or not they run. */
  changes: ReadonlyMap<Component, Change>;
  /** Skipped components that share artifacts with running or cached ones, so that theirs cannot be copied. */
  incomplete: Set<Component>;
  /** Running components that have to make do with a skipped producer's old artifact, or with none. */
  shortfalls: { consumer: Component; producer: Decision }[];
  warnings: Problem[];
  questions: Questions;
}

/** Its reason in words, with why an earlier run does not count. */
export function describeDecision({ reason, doubt }: Decision): string {
  return doubt === undefined
    ? describeReason(reason)
    : `${describeReason(reason)} (an earlier run does not count: ${doubt})`;
}

/** The steps and `env` that a component gives this build. */
export function bodyOf({ component, run }: Decision): Body {
  return run ? component.running : component.skipped;
}

/** Skipped on a change that no pass has dealt with. */
export function hasUnbuiltChange({ component, run, pass }: Decision, { changes }: Outcome): boolean {
  return changes.has(component) && !run && !pass;
}

/** Skipped by an override of this one build. */
export function isHeldBack({ reason }: Decision): boolean {
  return reason.kind === 'no-run' || reason.kind === 'not-selected';
}

export function isPartial({ reason }: Decision): boolean {
  return reason.kind === 'selected' && reason.steps !== undefined;
}
