import { Listing } from '../compute/decide/sources.js';
import type { Services } from '../edge/services.js';
import { ProgramNotFound } from '../edge/program.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';

const SEARCHES_AT_ONCE = 8;

/** Asks the agent which artifacts a build still has, once for each build. */
export class ArtifactSearch {
  readonly listings = new Map<string, Listing | undefined>();
  private readonly started = new Map<string, Promise<Listing | Error | undefined>>();
  private hasWarned = false;

  constructor(
    private readonly services: Services,
    private readonly inBuildkite: boolean,
    private readonly problems: Problem[],
  ) {}

  /** Starts a search whose answer may be wanted later. */
  start(buildId: string): Promise<Listing | Error | undefined> {
    const search =
      this.started.get(buildId) ??
      this.services.agent.searchArtifacts(buildId).then(
        (artifacts) => new Listing(artifacts),
        // Outside a job an agent has no token, which is as good as no agent.
        (error: unknown) =>
          error instanceof ProgramNotFound || !this.inBuildkite ? undefined : new Error(messageOf(error)),
      );
    this.started.set(buildId, search);
    return search;
  }

  async list(buildIds: ReadonlySet<string>): Promise<void> {
    const queue = buildIds.values();
    const work = async () => {
      for (const buildId of queue)
        this.listings.set(buildId, this.settle(buildId, await this.start(buildId)));
    };
    await Promise.all(Array.from({ length: SEARCHES_AT_ONCE }, work));
  }

  private settle(buildId: string, answer: Listing | Error | undefined): Listing | undefined {
    if (!(answer instanceof Error)) return answer;
    if (!this.hasWarned) {
      const message = `Cannot tell which artifacts build ${buildId} has: ${answer.message}`;
      this.problems.push(warning(message, 'Those that this build needs are made anew.'));
    }
    this.hasWarned = true;
    return new Listing([]);
  }
}
