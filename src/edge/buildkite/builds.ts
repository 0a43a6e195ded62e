import { isFork, type Settings } from '../../compute/config/settings.js';
import type { Build } from '../../compute/decide/base.js';
import type { TimedJob } from '../../compute/report/weights.js';
import type { Env } from '../../model/pipeline/expand.js';
import { isMap, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import type { RestApi } from './rest.js';

const PAGE_SIZE = 100;
const MAX_PAGES = 10;
/** A build with its jobs is large. */
const TIMED_BUILDS = 10;

/** This pipeline's builds, newest first. Each call rejects with a message fit for a warning. */
export class Builds {
  constructor(
    private readonly client: RestApi,
    private readonly settings: Settings,
  ) {}

  /** A page at a time, so that the caller asks for no more than it needs. */
  async *passedOn(branches: readonly string[]): AsyncGenerator<{ builds: Build[]; isLast: boolean }> {
    const filters = branches.map((branch): [string, string] => [
      branches.length > 1 ? 'branch[]' : 'branch',
      branch,
    ]);
    for (let page = 1, isLast = false; !isLast; page++) {
      const { builds, hasNext } = await this.page([...filters, ['state', 'passed']], page);
      isLast = !hasNext || page === MAX_PAGES;
      // The API takes `*` in a branch's name as a wildcard.
      yield { builds: builds.filter(({ branch }) => branches.includes(branch)), isLast };
    }
  }

  /** The newest page, whatever their branch or state. */
  async recent(signal: AbortSignal): Promise<Build[]> {
    return (await this.page([], 1, signal)).builds;
  }

  /** The jobs of a branch's latest green builds, newest build first. */
  async jobsOn(branch: string): Promise<TimedJob[][]> {
    const query = new URLSearchParams({
      branch,
      state: 'passed',
      exclude_pipeline: 'true',
      per_page: String(TIMED_BUILDS),
    });
    const { items } = await this.client.list(this.path(), query);
    return items
      .filter(isMap)
      .map(({ jobs }) => (Array.isArray(jobs) ? jobs.filter(isMap).flatMap(readJob) : []));
  }

  private async page(filters: [string, string][], page: number, signal?: AbortSignal) {
    const query = new URLSearchParams([
      ...filters,
      ['exclude_jobs', 'true'],
      ['exclude_pipeline', 'true'],
      ['per_page', String(PAGE_SIZE)],
      ['page', String(page)],
    ]);
    const { items, hasNext = items.length >= PAGE_SIZE } = await this.client.list(this.path(), query, signal);
    return { builds: items.filter(isMap).flatMap((item) => readBuild(item, this.settings) ?? []), hasNext };
  }

  private path(): string {
    const { api, pipelineSlug } = this.settings;
    if (api.token === undefined) throw new Error('BUILDKITE_API_ACCESS_TOKEN is not set');
    if (api.organization === undefined) throw new Error('BUILDKITE_ORGANIZATION_SLUG is not set');
    if (pipelineSlug === undefined) throw new Error('BUILDKITE_PIPELINE_SLUG is not set');
    return `organizations/${encodeURIComponent(api.organization)}/pipelines/${encodeURIComponent(pipelineSlug)}/builds`;
  }
}

function readBuild(item: ValueMap, { repository }: Settings): Build | undefined {
  const { id, number, web_url: url, commit, branch, pull_request: pullRequest } = item;
  if (typeof id !== 'string' || typeof commit !== 'string' || typeof branch !== 'string') return undefined;
  const isPullRequest = isMap(pullRequest) ? Object.keys(pullRequest).length > 0 : Boolean(pullRequest);
  const head = isMap(pullRequest) ? textOf(pullRequest.repository) || undefined : undefined;
  return {
    id,
    number: typeof number === 'number' ? number : undefined,
    url: typeof url === 'string' ? url : undefined,
    commit,
    branch,
    isGreen: item.state === 'passed' && !item.blocked,
    isPullRequest,
    isFork: isPullRequest && isFork(branch, head, repository),
    env: textsOf(item.env),
    metaData: textsOf(item.meta_data),
  };
}

function readJob(job: ValueMap): TimedJob[] {
  const [start, end] = [Date.parse(textOf(job.started_at) ?? ''), Date.parse(textOf(job.finished_at) ?? '')];
  return end >= start ? [{ key: textOf(job.step_key), label: textOf(job.name), start, end }] : [];
}

function textsOf(value: Value | undefined): Env {
  return Object.fromEntries(
    Object.entries(isMap(value) ? value : {}).map(([name, item]) => [name, textOf(item)]),
  );
}
