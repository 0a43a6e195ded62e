import type { Component } from '../config/component.js';
import { decide } from '../decide/decide.js';
import type { Facts, Outcome } from '../decide/outcome.js';

/** The components that run only because the base is a bare commit, with no build to copy artifacts from. */
export function runsWithoutBaseBuild(facts: Facts, { decisions }: Outcome): Set<Component> {
  const { base } = facts;
  if (!base || base.buildId !== undefined) return new Set();
  const withBuild = decide({ ...facts, base: { ...base, buildId: 'any' } }).decisions;
  return new Set([...decisions.keys()].filter((one) => decisions.get(one)?.run && !withBuild.get(one)?.run));
}

export const NO_BASE_BUILD =
  'Runs only because there is no base build here to copy its artifacts from. Buildkite would skip it. ' +
  'To see that, add --base-build ID (outside Buildkite, any ID will do).';
