import { sha256 } from '../../model/digest.js';
import { clusters } from '../../model/graph/walk.js';
import type { Locked } from './lock.js';

/** It covers a package and all below it, at any depth. Each of those keeps its own. */
export function digestOf(locked: Locked): string {
  digestAll([locked]);
  return locked.digest ?? '';
}

/** Of a set of packages. */
export function digestOfAll(packages: readonly Locked[]): string {
  digestAll(packages);
  return sha256([digestsOf(packages)]);
}

/** Packages that depend on each other in a circle share one digest of the whole circle. */
export function digestAll(starts: readonly Locked[]): void {
  for (const cluster of clusters(starts, undigestedBelow)) {
    const first = cluster[0] as Locked;
    if (cluster.length === 1) {
      first.digest ??= ownDigest(first);
      continue;
    }
    const own = cluster.map(ownDigest);
    const shared = sha256([...new Set(own)].sort());
    cluster.forEach((one, index) => (one.digest = sha256([shared, own[index] ?? ''])));
  }
}

/** All that lies below a package with a digest has one too. */
export function undigestedBelow({ digest, dependencies }: Locked): readonly Locked[] {
  return digest === undefined ? dependencies : [];
}

function ownDigest({ identity, dependencies }: Locked): string {
  return sha256([identity, digestsOf(dependencies)]);
}

/** One in the circle that is being digested stands for itself alone. */
function digestsOf(packages: readonly Locked[]): string {
  const sorted = packages.map(({ digest, identity }) => digest ?? identity).sort();
  return sorted.filter((digest, index) => digest !== sorted[index - 1]).join();
}
