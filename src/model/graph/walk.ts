// Walks over any nodes, without recursion: a chain may be far longer than the call stack.

type Next<T> = (node: T) => Iterable<T>;

/** The starts, and all that can be reached from them, nearest first. */
export function reachable<T>(starts: Iterable<T>, next: Next<T>): Set<T> {
  const seen = new Set(starts);
  for (const node of seen) for (const neighbour of next(node)) seen.add(neighbour);
  return seen;
}

/** The fewest nodes, both ends included, that lead in one step or more from `from` to `to`. */
export function shortestPath<T>(from: T, to: T, next: Next<T>): T[] | undefined {
  const cameFrom = new Map<T, T>();
  for (const neighbour of next(from)) cameFrom.set(neighbour, from);
  for (const node of cameFrom.keys()) {
    if (node === to) {
      const path = [to];
      for (let at = cameFrom.get(to); at !== undefined && at !== from; at = cameFrom.get(at)) path.push(at);
      return [from, ...path.reverse()];
    }
    for (const neighbour of next(node)) if (!cameFrom.has(neighbour)) cameFrom.set(neighbour, node);
  }
  return undefined;
}

/**
 * What can be reached from the starts, in clusters of nodes that all reach each other (Tarjan's
 * strongly connected components). A cluster comes after every cluster that it reaches.
 */
export function clusters<T>(starts: Iterable<T>, next: (node: T) => readonly T[]): T[][] {
  const found: T[][] = [];
  const open: T[] = [];
  const depths = new Map<T, number>();
  const trail: { node: T; depth: number; lowest: number; neighbours: readonly T[]; seen: number }[] = [];
  const enter = (node: T) => {
    const depth = open.push(node) - 1;
    depths.set(node, depth);
    trail.push({ node, depth, lowest: depth, neighbours: next(node), seen: 0 });
  };

  for (const start of starts) {
    if (!depths.has(start)) enter(start);
    for (let top = trail.at(-1); top; top = trail.at(-1)) {
      if (top.seen < top.neighbours.length) {
        const neighbour = top.neighbours[top.seen++] as T;
        const depth = depths.get(neighbour);
        if (depth === undefined) enter(neighbour);
        else top.lowest = Math.min(top.lowest, depth);
        continue;
      }
      trail.pop();
      const parent = trail.at(-1);
      if (parent) parent.lowest = Math.min(parent.lowest, top.lowest);
      if (top.lowest < top.depth) continue;
      const cluster = open.splice(top.depth);
      for (const member of cluster) depths.set(member, Infinity);
      found.push(cluster);
    }
  }
  return found;
}

/** One whole path, from a node back to itself, for each tangle of nodes. */
export function cycles<T>(nodes: Iterable<T>, next: (node: T) => readonly T[]): T[][] {
  return clusters(nodes, next).flatMap((cluster) => {
    const members = new Set(cluster);
    const [first] = cluster as [T];
    const path = shortestPath(first, first, (node) => next(node).filter((other) => members.has(other)));
    return path ? [path] : [];
  });
}
