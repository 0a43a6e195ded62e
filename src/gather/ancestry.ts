import { type Ancestors, nearestToHead } from '../compute/decide/base.js';
import type { Build } from '../compute/evidence/build.js';
import type { Services } from '../edge/services.js';
import { messageOf } from '../model/problems/problem.js';

const USUAL_HISTORY = 1000;
const MAX_HISTORY = 200_000;
const DEEPEN_BY = [50, 500, 5000];

/** HEAD's history, read further back, and fetched, only while no candidate is in it. */
export class Ancestry {
  /** What kept us from seeing further. */
  fault = '';
  private limit = USUAL_HISTORY;
  private history: Promise<Ancestors>;
  private readonly deepenBy = [...DEEPEN_BY];

  constructor(private readonly services: Services) {
    // Started now, to be ready when the API answers.
    this.history = services.git.readHistory(this.limit);
    this.history.catch(() => undefined);
  }

  async nearest(candidates: readonly Build[]): Promise<Build | undefined> {
    if (candidates.length === 0) return undefined;
    for (;;) {
      const history = await this.history;
      const found = nearestToHead(candidates, history);
      if (found || !(await this.extend(history))) return found;
      this.history = this.services.git.readHistory(this.limit);
    }
  }

  /** Builds that are older than `best` but of later commits show that a nearer one may be on the next page. */
  async isRebuildOfOldCommit(best: Build, candidates: readonly Build[]): Promise<boolean> {
    const history = await this.history;
    const older = candidates.slice(candidates.indexOf(best) + 1).map(({ commit }) => commit);
    if (older.length === 0 || older.some((commit) => history.has(commit))) return false;
    return (await this.services.git.presentCommits(older)).size > 0;
  }

  private async extend(history: Ancestors): Promise<boolean> {
    if (history.size >= this.limit) {
      const couldGrow = this.limit < MAX_HISTORY;
      this.limit = MAX_HISTORY;
      return couldGrow;
    }
    if (this.fault || !(await this.services.git.isShallow())) return false;
    const [head = ''] = history.keys();
    try {
      const commits = this.deepenBy.shift();
      if (commits === undefined) throw new Error(`it was deepened to ${history.size} commits`);
      await this.services.git.deepen(head, history.size + commits);
      return true;
    } catch (error) {
      this.fault = ` in this shallow clone (${messageOf(error)})`;
      return false;
    }
  }
}
