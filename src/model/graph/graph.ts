import { failure } from '../problems/diagnostic.js';
import { MinHeap } from './heap.js';
import { cycles, reachable } from './walk.js';

/** `from` comes before `to`. */
export interface Edge {
  from: string;
  to: string;
}

/** A directed graph of names. */
export class Graph {
  private readonly neighbours = new Map<string, { parents: Set<string>; children: Set<string> }>();

  constructor(names: Iterable<string>, edges: Iterable<Edge>) {
    const entry = (name: string) => {
      const known = this.neighbours.get(name) ?? { parents: new Set(), children: new Set() };
      this.neighbours.set(name, known);
      return known;
    };
    for (const name of names) entry(name);
    for (const { from, to } of edges) {
      entry(from).children.add(to);
      entry(to).parents.add(from);
    }
  }

  /** Those that come directly before `name`. */
  parents(name: string): string[] {
    return [...(this.neighbours.get(name)?.parents ?? [])];
  }

  /** Those that come directly after `name`. */
  children(name: string): string[] {
    return [...(this.neighbours.get(name)?.children ?? [])];
  }

  /** All that come before `name`, nearest first. */
  ancestors(name: string): string[] {
    return [...reachable(this.parents(name), (other) => this.parents(other))];
  }

  /** All that come after `name`, nearest first. */
  descendants(name: string): string[] {
    return [...reachable(this.children(name), (other) => this.children(other))];
  }

  /** Parents first; among those that are ready, the smallest name. Throws MonofoError on a cycle. */
  order(): string[] {
    const ready = new MinHeap();
    const waiting = new Map<string, number>();
    for (const [name, { parents }] of this.neighbours) {
      if (parents.size === 0) ready.push(name);
      else waiting.set(name, parents.size);
    }
    const order: string[] = [];
    for (let name = ready.pop(); name !== undefined; name = ready.pop()) {
      order.push(name);
      for (const child of this.children(name)) {
        const left = (waiting.get(child) ?? 0) - 1;
        waiting.set(child, left);
        if (left === 0) ready.push(child);
      }
    }
    if (order.length === this.neighbours.size) return order;
    throw failure(`There is a cycle: ${this.cycles()[0]?.join(' → ') ?? ''}`, 'Remove one of its edges.');
  }

  /** A whole path, such as `[a, b, a]`, for each set of names that come before each other. */
  cycles(): string[][] {
    return cycles([...this.neighbours.keys()].sort(), (name) => this.children(name));
  }
}
