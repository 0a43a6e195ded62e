import { groupBy } from '../../model/graph/multimap.js';
import { clusters, reachable } from '../../model/graph/walk.js';
import { sha256 } from '../../model/digest.js';
import { ROOT } from '../workspaces/workspace.js';
import type { Lock, Locked } from './lock.js';

/** A dependency that resolves otherwise than before. A version is null where there is none. */
export interface Bump {
  package: string;
  from: string | null;
  to: string | null;
}

/** What a lock file resolves each package to. A digest covers a package and all below it, at any depth. */
export class Resolutions {
  /** A digest for each part that concerns every package. */
  readonly common: { settings: string; root: string; unused: string };
  private readonly root: Locked;

  /** `members` are the folders of the workspace's packages. */
  constructor(
    private readonly lock: Lock,
    members: readonly string[],
  ) {
    // What the root's own workspace dependencies resolve to reaches the others along the links between packages.
    const own = new Set(members.map((dir) => lock.local.get(dir)));
    const top = lock.local.get(ROOT);
    const dependencies = top?.dependencies.filter((one) => !own.has(one)) ?? [];
    this.root = { name: ROOT, version: '', identity: top?.identity ?? '', dependencies };
    this.digestAll([this.root, ...lock.local.values()]);
    // An entry that nothing seems to lead to may be reached in a way that we do not know.
    const unused = lock.packages.filter((one) => one.digest === undefined);
    this.digestAll(unused);
    this.common = {
      settings: sha256([JSON.stringify(lock.settings)]),
      root: this.root.digest ?? '',
      unused: sha256([digestsOf(unused)]),
    };
  }

  /** Undefined for a package that the file does not list. */
  digestOf(dir: string): string | undefined {
    return this.lock.local.get(dir)?.digest;
  }

  /** The nearest dependency that differs: of the package in a folder, or else of the root. */
  bumpSince(before: Resolutions, dir?: string): Bump | undefined {
    const [old, current] = [before, this].map(({ lock, root }) =>
      dir === undefined ? root : lock.local.get(dir),
    );
    if (!old || !current) return undefined;
    const earlier = new Map([[current, old]]);
    let bump: Bump | undefined;
    reachable([current], (parent) => {
      if (bump) return [];
      const was = earlier.get(parent)?.dependencies ?? [];
      bump = directBump(was, parent.dependencies);
      const byIdentity = new Map(was.map((one) => [one.identity, one]));
      return parent.dependencies.filter((one) => {
        const twin = byIdentity.get(one.identity);
        if (!twin || earlier.has(one) || twin.digest === one.digest) return false;
        earlier.set(one, twin);
        return true;
      });
    });
    return bump;
  }

  /** Packages that depend on each other in a circle share one digest of the whole circle. */
  private digestAll(starts: readonly Locked[]): void {
    const ownDigest = ({ identity, dependencies }: Locked) => sha256([identity, digestsOf(dependencies)]);
    const open = ({ dependencies }: Locked) => dependencies.filter(({ digest }) => digest === undefined);
    for (const circle of clusters(
      starts.filter(({ digest }) => digest === undefined),
      open,
    )) {
      const own = circle.map(ownDigest);
      const shared = circle.length > 1 ? sha256([...new Set(own)].sort()) : undefined;
      circle.forEach((one, index) => (one.digest = shared ? sha256([shared, own[index] ?? '']) : own[index]));
    }
  }
}

/** One in the circle that is being digested stands for itself alone. */
function digestsOf(packages: readonly Locked[]): string {
  const sorted = packages.map(({ digest, identity }) => digest ?? identity).sort();
  return sorted.filter((digest, index) => digest !== sorted[index - 1]).join();
}

/** One that has another version is told before one that came or went, which is often only its effect. */
function directBump(before: readonly Locked[], after: readonly Locked[]): Bump | undefined {
  const onlyIn = (these: readonly Locked[], others: readonly Locked[]) => {
    const known = new Set(others.map(({ identity }) => identity));
    return these.filter(({ identity }) => !known.has(identity));
  };
  const [gone, come] = [onlyIn(before, after), onlyIn(after, before)];
  const goneByName = groupBy(gone, ({ name }) => name);
  const to = come.find(({ name }) => goneByName.has(name)) ?? come[0];
  const from = to ? goneByName.get(to.name)?.[0] : gone[0];
  const name = (to ?? from)?.name;
  return name === undefined
    ? undefined
    : { package: name, from: from?.version ?? null, to: to?.version ?? null };
}
