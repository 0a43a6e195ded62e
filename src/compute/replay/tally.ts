import type { Component } from '../config/component.js';
import type { Verdict } from './judge.js';

/** How often each thing was seen. */
class Counter<T = string> {
  private readonly counts = new Map<T, number>();

  add(item: T): void {
    this.counts.set(item, this.of(item) + 1);
  }

  of(item: T): number {
    return this.counts.get(item) ?? 0;
  }

  /** The commonest first. */
  ranked(): T[] {
    return [...this.counts].sort((a, b) => b[1] - a[1]).map(([item]) => item);
  }
}

/** The verdicts on a stretch of history, added up. */
export class Tally {
  commits = 0;
  readonly runs = new Counter<Component>();
  readonly causes = new Map<Component, Counter>();
  /** The commits in which every component had a change. */
  everything = 0;
  /** In how many of those each pattern was enough, and each of its files. */
  readonly triggers = new Counter();
  readonly triggerFiles = new Map<string, Counter>();
  readonly unowned = new Counter();
  /** The same, by the highest folder of each. */
  readonly unownedFolders = new Counter();

  /** `full` is what a build runs that skips nothing. */
  constructor(readonly full: readonly Component[]) {}

  add({ runs, ofEverything }: Verdict, unowned: readonly string[]): void {
    this.commits++;
    for (const [component, { text }] of runs) {
      this.runs.add(component);
      counterIn(this.causes, component).add(text);
    }
    for (const file of unowned) this.unowned.add(file);
    for (const folder of new Set(unowned.map((file) => file.replace(/\/.*/s, '/'))))
      this.unownedFolders.add(folder);
    if (!ofEverything) return;
    this.everything++;
    const texts =
      ofEverything.length > 0 ? ofEverything.map(({ text }) => text) : ['several changes together'];
    for (const text of new Set(texts)) this.triggers.add(text);
    for (const { text, file } of ofEverything) if (file) counterIn(this.triggerFiles, text).add(file);
  }

  /** What the builds cost, in any measure of a component, and what they would with nothing skipped. */
  cost(weightOf: (component: Component) => number): { runs: number; full: number } {
    const cost = { runs: 0, full: 0 };
    for (const component of this.full) {
      cost.runs += weightOf(component) * this.runs.of(component);
      cost.full += weightOf(component) * this.commits;
    }
    return cost;
  }
}

function counterIn<Key>(counters: Map<Key, Counter>, key: Key): Counter {
  const counter = counters.get(key) ?? new Counter();
  counters.set(key, counter);
  return counter;
}
