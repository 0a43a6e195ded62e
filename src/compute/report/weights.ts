import { groupBy } from '../../model/graph/multimap.js';
import { everyStep, keyOf, kindOf, labelOf, type Step } from '../../model/pipeline/step.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { expandIfSound } from '../config/env-scope.js';

/** A job that ran, with its times in milliseconds. */
export interface TimedJob {
  key: string | undefined;
  label: string | undefined;
  start: number;
  end: number;
}

/** How long each component takes. */
export interface Weights {
  unit: 'seconds' | 'steps';
  of: Map<Component, number>;
  /** Those that ran in none of the builds, and are reckoned from the others' time for a step. */
  estimated: Set<Component>;
}

/** By job times where there are any, each component's from the newest build that ran it; else by steps. */
export function weigh(catalog: Catalog, builds: readonly TimedJob[][], measure = busyMs): Weights {
  const steps = new Map(catalog.components.map((component) => [component, jobSteps(component).length]));
  const ownerOf = ownerFinder(catalog);
  const seconds = new Map<Component, number>();
  for (const jobs of builds) {
    for (const [component, own] of groupBy(jobs, ownerOf)) {
      if (component && !seconds.has(component)) seconds.set(component, measure(own) / 1000);
    }
  }
  if (seconds.size === 0) return { unit: 'steps', of: steps, estimated: new Set() };

  const perStep = sum([...seconds.values()]) / sum([...seconds.keys()].map((one) => steps.get(one) ?? 0));
  return {
    unit: 'seconds',
    of: new Map([...steps].map(([one, count]) => [one, Math.round(seconds.get(one) ?? count * perStep)])),
    estimated: new Set(catalog.components.filter((one) => !seconds.has(one) && steps.get(one) !== 0)),
  };
}

function jobSteps({ running }: Component): Step[] {
  return everyStep(running.steps).filter((step) => ['command', 'trigger', 'unknown'].includes(kindOf(step)));
}

/** A job is known by its step's key, else by a label that only one component has. */
function ownerFinder({ components, scope }: Catalog): (job: TimedJob) => Component | undefined {
  const index = (nameOf: (step: Step) => string | undefined) => {
    const owners = new Map<string | undefined, Component | undefined>();
    for (const component of components) {
      for (const written of jobSteps(component).flatMap((step) => nameOf(step) ?? [])) {
        const name = expandIfSound(written, scope);
        owners.set(name, owners.has(name) && owners.get(name) !== component ? undefined : component);
      }
    }
    return owners;
  };
  const [byKey, byLabel] = [index(keyOf), index(labelOf)];
  return ({ key, label }) => byKey.get(key) ?? byLabel.get(label);
}

/** The time in which any of the jobs ran: parallel jobs count once, and waiting for agents or people not at all. */
function busyMs(jobs: readonly TimedJob[]): number {
  let [total, until] = [0, -Infinity];
  for (const { start, end } of jobs.toSorted((a, b) => a.start - b.start)) {
    total += Math.max(0, end - Math.max(start, until));
    until = Math.max(until, end);
  }
  return total;
}

/** The time that agents spent on the jobs: parallel jobs add up. */
export function agentMs(jobs: readonly TimedJob[]): number {
  return sum(jobs.map(({ start, end }) => end - start));
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
