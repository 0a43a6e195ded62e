import { groupBy } from '../../model/graph/multimap.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import { isPhony } from '../config/artifact.js';
import type { Component } from '../config/component.js';
import { type Decision, type Facts, isPartial, type Outcome } from './outcome.js';
import { describeReason, type Reason } from './reason.js';
import { hasRival, mayUseCache, Stock } from './stock.js';
import { judge, type Verdict } from './table.js';

/** Applies the table, then the cache, then lets running components pull in what they cannot do without. */
export function decide(facts: Facts): Outcome {
  const { catalog, changes, requests } = facts;
  const decider = new Decider(facts);
  for (const component of catalog.components) {
    decider.start(component, judge(component, changes.get(component), requests));
  }
  return decider.finish();
}

class Decider {
  private readonly decisions = new Map<Component, Decision>();
  private readonly final = new Set<Component>();
  private readonly running = new Set<Component>();
  private readonly needsOf;
  private readonly stock;

  constructor(private readonly facts: Facts) {
    this.needsOf = groupBy(facts.catalog.supply.needs, ({ expected }) => expected.component);
    this.stock = new Stock(facts, this.decisions);
  }

  start(component: Component, { run, reason, isFinal, yieldsToCache }: Verdict): void {
    const decision = { component, run: false, reason, isCacheable: false, copies: [], isNeeded: false };
    this.decisions.set(component, decision);
    if (isFinal) this.final.add(component);
    if (run) this.run(decision, reason, yieldsToCache ?? false);
  }

  finish(): Outcome {
    // One that starts to run may spoil the source of another that was looked at before.
    for (let settled = -1; settled !== this.running.size;) {
      settled = this.running.size;
      for (const component of this.running) {
        for (const { target, reason } of this.wantsOf(component)) this.pullIn(target, reason);
      }
    }
    const warnings = [...this.running].flatMap((component) => this.unmetWants(component));
    return {
      decisions: this.decisions,
      incomplete: this.stock.planCopies(),
      shortfalls: this.stock.shortfalls(),
      warnings,
    };
  }

  private run(decision: Decision, reason: Reason, yieldsToCache: boolean): void {
    const { component } = decision;
    decision.isCacheable = yieldsToCache && mayUseCache(component, this.facts);
    const entry = decision.isCacheable ? this.facts.entries.get(component) : undefined;
    const isHit = entry && this.stock.hasAll(component, entry.buildId);
    decision.reason = isHit ? { kind: 'cached', buildId: entry.buildId, hash: entry.hash } : reason;
    decision.run = !isHit;
    if (decision.run) this.running.add(component);
  }

  private pullIn(target: Decision, reason: Reason): void {
    if (this.final.has(target.component) || (target.run && !isPartial(target))) return;
    if (target.reason.kind !== 'cached') this.run(target, reason, !target.run);
  }

  /** What a running component asks to run as well. */
  private *wantsOf(component: Component) {
    const { name: by, dependsOn } = component;
    for (const { text, place } of dependsOn) {
      const target = this.decisionOf(this.facts.catalog.byName.get(text));
      if (target) yield { target, place, reason: { kind: 'required', by } as const };
    }
    for (const { expected, produced } of this.needsOf.get(component) ?? []) {
      const target = this.decisionOf(produced.component);
      if (!target || isPhony(produced.name) || (!target.run && this.stock.isSound(target, produced)))
        continue;
      yield {
        target,
        place: expected.place,
        reason: { kind: 'needed', by, artifact: expected.name } as const,
      };
    }
  }

  private unmetWants(component: Component): Problem[] {
    return [...this.wantsOf(component)].flatMap(({ target, place, reason }) => {
      if (!this.final.has(target.component)) return [];
      const hasStandIn =
        reason.kind === 'needed' && target.reason.kind === 'branch' && hasRival(target.component, this.facts);
      const want = reason.kind === 'required' ? 'depends on' : `has no up-to-date ${reason.artifact} from`;
      const message = `${component.name} ${want} ${target.component.name}, which stays skipped`;
      return hasStandIn ? [] : [warningAt(place, `${message}: ${describeReason(target.reason)}`)];
    });
  }

  private decisionOf(component: Component | undefined): Decision | undefined {
    return component && this.decisions.get(component);
  }
}
