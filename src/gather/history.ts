import { readRules, RULES_FILES } from '../compute/config/rules.js';
import type { Settings } from '../compute/config/settings.js';
import type { Build, History, Job } from '../compute/evidence/build.js';
import { componentSetOf, recordedSets } from '../compute/evidence/record-format.js';
import { type BuildQuery, Builds } from '../edge/buildkite/builds.js';
import { messageOf } from '../model/problems/problem.js';
import type { Branches } from './branches.js';
import type { Checkout } from './checkout.js';

/** After `pages` requests no list is followed further, and after `all` none is made. */
const LIMITS = { usual: { pages: 10, all: 20 }, withReuse: { pages: 6, all: 10 } };
/** So many commits keep a request's address short. */
const COMMITS_A_REQUEST = 60;
/** So many builds in a row without a record are from before the upgrade. */
const UNRECORDED_RUN = 50;

/** The builds of some branches, read a page at a time. */
export interface BuildList {
  branches: string[];
  builds: Build[];
  pages: number;
  hasMore: boolean;
  /** A list that has failed is not asked for again. */
  fault?: Error;
}

/** Reads earlier builds from the API, each once, and no more of them than is asked for. */
export class HistoryReader implements History {
  builds: Build[] = [];
  componentSet = '';
  hasWholeBranch = true;
  branchFault: string | undefined;
  readonly jobs = new Map<string, readonly Job[] | string>();
  /** This branch, and those that it is based on. Usually its first page is all that a build reads. */
  readonly trunk: BuildList;
  /** This branch alone. */
  readonly own: BuildList;
  private identified: Promise<void> | undefined;
  private readonly api: Builds;
  private requests = 0;
  private limits: Promise<typeof LIMITS.usual> | undefined;
  private branchRead: Promise<void> | undefined;
  private hasRecent = false;
  private self: Build | undefined;

  constructor(
    private readonly checkout: Checkout,
    private readonly settings: Settings,
    { branch, trunk }: Branches,
  ) {
    const { services } = checkout;
    this.api = new Builds(services.openApi(settings.api), settings);
    const listOf = (branches: string[]) => ({ branches, builds: [], pages: 0, hasMore: true });
    this.trunk = listOf([...trunk, branch]);
    this.own = trunk.includes(branch) ? this.trunk : listOf([branch]);
  }

  /** Until this is done, `componentSet` is not known. */
  identify(): Promise<void> {
    const { fileGlob, ignoredFileGlobs } = this.settings;
    return (this.identified ??= this.checkout.services.git.folderInRepository().then((folder) => {
      this.componentSet = componentSetOf(folder, fileGlob, ignoredFileGlobs);
    }));
  }

  /** Whether there was a next page, within the limits. Rejects with a message fit for a warning. */
  async readPage(list: BuildList): Promise<boolean> {
    if (list.fault) throw list.fault;
    if (!list.hasMore || !(await this.mayAsk(list.pages === 0 ? 'all' : 'pages'))) return false;
    const { builds, hasNext } = await this.api.page(list.branches, list.pages + 1).catch((error: unknown) => {
      throw (list.fault = new Error(messageOf(error)));
    });
    list.builds.push(...builds.filter(({ id }) => id !== this.settings.buildId));
    list.pages++;
    list.hasMore = hasNext;
    this.add(builds);
    await this.identify();
    return true;
  }

  /** Makes sure of this branch's newest builds, and of older ones that have ended since those began. */
  readBranch(): Promise<void> {
    const { trunk, own, settings } = this;
    return (this.branchRead ??= this.onBranch(async () => {
      if (trunk.pages + own.pages === 0) await this.readPage(trunk);
      if (settings.isFork || !trunk.hasMore) return;
      if (own.pages === 0) await this.readPage(own);
      const oldest = own.builds.at(-1);
      if (own.hasMore && oldest?.createdAt && (await this.mayAsk('all')))
        this.add(await this.api.endedLate(own.branches.at(-1) ?? '', oldest.createdAt));
    }));
  }

  /** Whether any were read. */
  async readOlderOfBranch(): Promise<boolean> {
    const { pages } = this.own;
    if (!this.hasWholeBranch) await this.onBranch(() => this.readPage(this.own));
    return this.own.pages > pages;
  }

  /** Whether they were read now. Rejects with a message fit for a warning. */
  async readRecent(signal: AbortSignal): Promise<boolean> {
    if (this.hasRecent) return false;
    this.hasRecent = true;
    if (await this.mayAsk('all')) this.add((await this.api.page([], 1, signal)).builds);
    return true;
  }

  /** One request gives the jobs of many builds. Those that cannot be read get the reason. */
  async readJobs(wanted: readonly Build[]): Promise<void> {
    for (let unread = wanted.toSorted((a, b) => b.number - a.number); unread.length > 0;) {
      const batch = unread.slice(0, COMMITS_A_REQUEST);
      const fault = await this.readCommits(batch).then(() => 'the API did not list them', messageOf);
      // Other builds of the same commits may have filled the page, but it starts with the newest that we want.
      if (!batch.some(({ id }) => this.jobs.has(id))) for (const { id } of unread) this.jobs.set(id, fault);
      unread = unread.filter(({ id }) => !this.jobs.has(id));
    }
  }

  /** Rejects with a message fit for a warning. */
  async readCommits(wanted: readonly BuildQuery[]): Promise<void> {
    if (!(await this.mayAsk('all'))) throw new Error(`${this.requests} requests have been made already`);
    const found = await this.api.withJobs(wanted);
    for (const { build, jobs } of found) if (jobs) this.jobs.set(build.id, jobs);
    this.add(found.map(({ build }) => build));
  }

  get isSecondGenerator(): boolean {
    return this.self !== undefined && recordedSets(this.self).some((set) => set !== this.componentSet);
  }

  private async onBranch(read: () => Promise<unknown>): Promise<void> {
    await read().catch((error: unknown) => (this.branchFault = messageOf(error)));
    const { trunk, own } = this;
    // Before its first record, a branch has nothing to tell.
    const isBeforeRecords = own.builds
      .slice(-UNRECORDED_RUN)
      .every((build) => recordedSets(build).length === 0);
    this.hasWholeBranch = !trunk.hasMore || !own.hasMore || isBeforeRecords;
  }

  private add(builds: readonly Build[]): void {
    this.self ??= builds.find(({ id }) => id === this.settings.buildId);
    const known = new Set(this.builds.map(({ id }) => id));
    this.builds.push(...builds.filter(({ id }) => id !== this.settings.buildId && !known.has(id)));
    this.builds.sort((a, b) => b.number - a.number);
  }

  private async mayAsk(limit: 'pages' | 'all'): Promise<boolean> {
    const limits =
      this.requests < LIMITS.withReuse.pages ? LIMITS.usual : await (this.limits ??= this.readLimits());
    if (this.requests >= limits[limit]) return false;
    this.requests++;
    return true;
  }

  /** The search for a base does not wait for the components, so it reads this rule for itself. */
  private async readLimits(): Promise<typeof LIMITS.usual> {
    return readRules(await this.checkout.read(RULES_FILES), []).reuse ? LIMITS.withReuse : LIMITS.usual;
  }
}
