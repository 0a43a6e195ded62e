import type { Problem } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Body, Component } from '../config/component.js';
import type { Base } from './base.js';
import type { Change, Reason } from './reason.js';
import type { Requests } from './requests.js';
import type { Copy, Listings } from './sources.js';

/** All that a decision rests on. */
export interface Facts {
  catalog: Catalog;
  requests: Requests;
  base: Base | undefined;
  changes: ReadonlyMap<Component, Change>;
  /** Cache entries, whose builds may yet turn out to have lost their artifacts. */
  entries: ReadonlyMap<Component, { buildId: string; hash: string }>;
  listings: Listings;
  restore: 'all' | 'needed';
}

export interface Decision {
  component: Component;
  run: boolean;
  reason: Reason;
  /** It would have run, but for a cache hit; or would be skipped by one. */
  isCacheable: boolean;
  /** The artifacts to bring in, when it is skipped. */
  copies: Copy[];
  /** Whether a running component expects any of them. */
  isNeeded: boolean;
}

export interface Outcome {
  /** In dependency order. */
  decisions: Map<Component, Decision>;
  /** Skipped components that share artifacts with running or cached ones, so that theirs cannot be copied. */
  incomplete: Set<Component>;
  /** Running components that have to make do with a skipped producer's old artifact, or with none. */
  shortfalls: { consumer: Component; producer: Decision }[];
  warnings: Problem[];
}

/** The steps and `env` that a component gives this build. */
export function bodyOf({ component, run }: Decision): Body {
  return run ? component.running : component.skipped;
}

/** A change that neither a run nor a cache hit has dealt with. */
export function isBehind({ component, run, reason }: Decision, { changes }: Pick<Facts, 'changes'>): boolean {
  return changes.has(component) && !run && reason.kind !== 'cached';
}

/** Skipped by an override of this one build. */
export function isHeldBack({ reason }: Decision): boolean {
  return reason.kind === 'no-run' || reason.kind === 'not-selected';
}

export function isPartial({ reason }: Decision): boolean {
  return reason.kind === 'selected' && reason.steps !== undefined;
}
