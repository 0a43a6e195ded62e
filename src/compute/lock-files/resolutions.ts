import { sha256 } from '../../model/digest.js';
import { reachable } from '../../model/graph/walk.js';
import { ROOT } from '../workspaces/workspace.js';
import { digestAll, digestOf, digestOfAll, undigestedBelow } from './digests.js';
import { type Lock, type Locked, lockedPackage } from './lock.js';

/** What a lock file resolves each package to. */
export class Resolutions {
  readonly settings: string;
  /** The root, with the dependencies that concern every package. */
  readonly root: Locked;
  readonly local: ReadonlyMap<string, Locked>;
  private knownUnused: Locked[] | undefined;
  private knownCommon: string[] | undefined;

  /** `members` are the folders of the workspace's packages. */
  constructor(
    private readonly lock: Lock,
    members: readonly string[],
  ) {
    this.settings = JSON.stringify(lock.settings);
    this.local = lock.local;
    // What the root's own workspace dependencies resolve to reaches the others along the links between packages.
    const own = new Set(members.map((dir) => lock.local.get(dir)));
    const top = lock.local.get(ROOT);
    this.root = lockedPackage(ROOT, '', top?.identity ?? '');
    this.root.dependencies = top?.dependencies.filter((one) => !own.has(one)) ?? [];
  }

  /** The entries that nothing seems to lead to. They may be reached in a way that we do not know. */
  get unused(): Locked[] {
    if (this.knownUnused) return this.knownUnused;
    const used = reachable(this.starts, undigestedBelow);
    return (this.knownUnused = this.lock.packages.filter(
      (one) => one.digest === undefined && !used.has(one),
    ));
  }

  /** A digest of each part that concerns every package. */
  get commonDigests(): readonly string[] {
    if (this.knownCommon) return this.knownCommon;
    digestAll(this.starts);
    return (this.knownCommon = [sha256([this.settings]), digestOf(this.root), digestOfAll(this.unused)]);
  }

  /** Undefined for a package that the file does not list. */
  digestOf(dir: string): string | undefined {
    const locked = this.local.get(dir);
    return locked && digestOf(locked);
  }

  private get starts(): Locked[] {
    return [this.root, ...this.local.values()];
  }
}
