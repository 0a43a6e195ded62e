import { groupBy } from '../../model/graph/multimap.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import { isPhony } from '../config/artifact.js';
import type { Component } from '../config/component.js';
import { Evidence } from '../evidence/evidence.js';
import { sharesArtifacts, unhashedValues } from '../evidence/hash-trust.js';
import type { Pass } from '../evidence/pass.js';
import { Questions } from '../evidence/questions.js';
import { ArtifactSupply } from './artifact-supply.js';
import { type Decision, type Facts, isPartial, type Outcome } from './outcome.js';
import { describeReason, type Reason } from './reason.js';
import { judge } from './table.js';
import { withDownstream } from './upstream.js';

/**
 * 1. `Evidence` says for which components the base does not vouch.
 * 2. The table turns that, and what people have asked for, into a run or a skip.
 * 3. A run that nobody asked for yields to a pass on the same hash.
 * 4. Running components pull in what they cannot do without, and the rest get a source for their artifacts.
 */
export function decide(facts: Facts): Outcome {
  const questions = new Questions();
  const evidence = new Evidence(facts, questions);
  const decideWith = (mayLookUp: (component: Component) => boolean) =>
    new Decider(facts, evidence, questions, mayLookUp).decide();
  if (!facts.catalog.components.some(({ hashEnv }) => hashEnv.length > 0)) return decideWith(() => true);

  // A hash says nothing of a run to which skipping gives other variables.
  const unhashed = [
    ...unhashedValues(
      decideWith(() => false),
      facts,
    ).values(),
  ].flat();
  const unlikeHash = withDownstream(unhashed, facts.catalog);
  return decideWith((component) => !unlikeHash.has(component));
}

class Decider {
  private readonly decisions = new Map<Component, Decision>();
  private readonly final = new Set<Component>();
  private readonly running = new Set<Component>();
  private readonly needsOf;
  private readonly supply;

  constructor(
    private readonly facts: Facts,
    private readonly evidence: Evidence,
    private readonly questions: Questions,
    private readonly mayLookUp: (component: Component) => boolean,
  ) {
    this.needsOf = groupBy(facts.catalog.supply.needs, ({ expected }) => expected.component);
    this.supply = new ArtifactSupply(facts, evidence, questions, this.decisions);
  }

  decide(): Outcome {
    const { decisions, evidence, supply, questions } = this;
    for (const component of this.facts.catalog.components) this.applyTable(component);
    // One that starts to run may spoil the source of another that was looked at before.
    for (let settled = -1; settled !== this.running.size;) {
      settled = this.running.size;
      for (const component of this.running) {
        for (const { target, reason } of this.wantsOf(component)) this.pullIn(target, reason);
      }
    }
    const warnings = [...this.running].flatMap((component) => this.unmetWants(component));
    const [incomplete, shortfalls] = [supply.planCopies(), supply.shortfalls()];
    return { decisions, changes: evidence.changes, incomplete, shortfalls, warnings, questions };
  }

  private applyTable(component: Component): void {
    const { evidence } = this;
    const verdict = judge(component, evidence.changes.get(component), this.facts.requests);
    const { run, reason } = verdict;
    const pass = reason.kind === 'unchanged' ? evidence.standingPass(component) : undefined;
    const unset = { doubt: undefined, wasLookedUp: false, hasOldCopies: false, isNeeded: false };
    const decision: Decision = { component, run: false, reason, pass, copies: [], ...unset };
    this.decisions.set(component, decision);
    if (verdict.isFinal) this.final.add(component);
    if (run) this.runUnlessPassed(decision, reason, verdict.yieldsToPass ?? false);
  }

  private pullIn(target: Decision, reason: Reason): void {
    if (this.final.has(target.component) || (target.run && !isPartial(target))) return;
    // What is not pure is depended on for its effects. With `reuse`, the passes were searched for the artifact.
    const yieldsToPass = reason.kind === 'required' ? target.component.pure : !this.facts.catalog.rules.reuse;
    this.runUnlessPassed(target, reason, yieldsToPass && !target.run);
  }

  private runUnlessPassed(decision: Decision, reason: Reason, yieldsToPass: boolean): void {
    const { component } = decision;
    decision.wasLookedUp = yieldsToPass && this.mayLookUp(component);
    const pass = decision.wasLookedUp ? this.supply.usablePass(component) : undefined;
    decision.pass = pass;
    decision.run = !pass;
    decision.reason = pass ? this.reasonFor(component, pass) : reason;
    decision.doubt = decision.wasLookedUp && !pass ? this.evidence.finder.doubts.get(component) : undefined;
    if (!pass) this.running.add(component);
  }

  private reasonFor(component: Component, { source, buildId = '', build }: Pass): Reason {
    const hash = this.facts.digests.get(component)?.hash ?? '';
    return source === 'cache'
      ? { kind: 'cached', buildId, hash }
      : { kind: 'reused', buildId, buildNumber: build?.number ?? 0, hash };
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
      if (!target || isPhony(produced.name) || (!target.run && this.supply.canSupply(target, produced)))
        continue;
      const reason = { kind: 'needed', by, artifact: expected.name } as const;
      yield { target, place: expected.place, reason };
    }
  }

  private unmetWants(component: Component): Problem[] {
    return [...this.wantsOf(component)].flatMap(({ target, place, reason }) => {
      if (!this.final.has(target.component)) return [];
      const hasStandIn =
        reason.kind === 'needed' &&
        target.reason.kind === 'branch' &&
        sharesArtifacts(target.component, this.facts);
      const want = reason.kind === 'required' ? 'depends on' : `has no up-to-date ${reason.artifact} from`;
      const message = `${component.name} ${want} ${target.component.name}, which stays skipped`;
      return hasStandIn ? [] : [warningAt(place, `${message}: ${describeReason(target.reason)}`)];
    });
  }

  private decisionOf(component: Component | undefined): Decision | undefined {
    return component && this.decisions.get(component);
  }
}
