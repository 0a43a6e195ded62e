import type { Settings } from '../../compute/config/settings.js';
import type { Build, Job } from '../../compute/evidence/build.js';
import type { TimedJob } from '../../compute/report/weights.js';
import { isMap } from '../../model/yaml/value.js';
import { readBuild, readJobs, readTimedJobs } from './replies.js';
import type { RestApi } from './rest.js';

const PAGE_SIZE = 100;
/** A build with its jobs is large. */
const TIMED_BUILDS = 10;

export type BuildQuery = Pick<Build, 'commit' | 'branch'> & { createdAt?: number };
type Filter = [name: string, value: string];

/** This pipeline's builds, newest first. Each call is one request, and rejects with a message fit for a warning. */
export class Builds {
  constructor(
    private readonly client: RestApi,
    private readonly settings: Settings,
  ) {}

  /** Of these branches, or with none of any. Pages count from 1. */
  async page(branches: readonly string[], page: number, signal?: AbortSignal) {
    const { items, hasNext } = await this.list(
      [...anyOf('branch', branches), ['page', String(page)]],
      signal,
    );
    // The API takes `*` in a branch's name as a wildcard.
    const isWanted = ({ branch }: Build) => branches.length === 0 || branches.includes(branch);
    return {
      builds: items.flatMap((item) => readBuild(item, this.settings) ?? []).filter(isWanted),
      hasNext,
    };
  }

  /** The builds of a branch that began before a time and ended after it, as one does whose deploy is retried. */
  async endedLate(branch: string, time: number): Promise<Build[]> {
    const at = new Date(time).toISOString();
    const { items } = await this.list([
      ['branch', branch],
      ['created_to', at],
      ['finished_from', at],
    ]);
    return items.flatMap((item) => readBuild(item, this.settings) ?? []);
  }

  /** The builds of these commits on these branches, made between these times, with their jobs where the API gives those. */
  async withJobs(wanted: readonly BuildQuery[]) {
    const times = wanted.map(({ createdAt }) => createdAt ?? 0);
    const between: Filter[] = [
      ['created_from', new Date(Math.min(...times)).toISOString()],
      ['created_to', new Date(Math.max(...times) + 1).toISOString()],
    ];
    const filters = [
      ...anyOf(
        'commit',
        wanted.map(({ commit }) => commit),
      ),
      ...anyOf(
        'branch',
        wanted.map(({ branch }) => branch),
      ),
      ...(times.includes(0) ? [] : between),
    ];
    const { items } = await this.list(filters, undefined, true);
    return items.flatMap((item): { build: Build; jobs: Job[] | undefined }[] => {
      const build = readBuild(item, this.settings);
      return build ? [{ build, jobs: readJobs(item, build) }] : [];
    });
  }

  /** The jobs of a branch's latest green builds, newest build first. */
  async jobsOn(branch: string): Promise<TimedJob[][]> {
    const filters: Filter[] = [
      ['branch', branch],
      ['state', 'passed'],
    ];
    return (await this.list(filters, undefined, true, TIMED_BUILDS)).items.map(readTimedJobs);
  }

  private async list(filters: Filter[], signal?: AbortSignal, withJobs = false, size = PAGE_SIZE) {
    const query = new URLSearchParams([...filters, ['exclude_pipeline', 'true'], ['per_page', String(size)]]);
    if (!withJobs) query.set('exclude_jobs', 'true');
    const { items, hasNext = items.length >= size } = await this.client.list(this.path(), query, signal);
    return { items: items.filter(isMap), hasNext };
  }

  private path(): string {
    const { api, pipelineSlug } = this.settings;
    if (api.token === undefined) throw new Error('BUILDKITE_API_ACCESS_TOKEN is not set');
    if (api.organization === undefined) throw new Error('BUILDKITE_ORGANIZATION_SLUG is not set');
    if (pipelineSlug === undefined) throw new Error('BUILDKITE_PIPELINE_SLUG is not set');
    return `organizations/${encodeURIComponent(api.organization)}/pipelines/${encodeURIComponent(pipelineSlug)}/builds`;
  }
}

function anyOf(name: string, values: readonly string[]): Filter[] {
  const distinct = [...new Set(values)];
  return distinct.map((value) => [distinct.length > 1 ? `${name}[]` : name, value]);
}
