import { wildcard } from './globs.js';
import { listJobs } from './jobs-list.js';

const FINISHED = ['passed', 'failed', 'blocked', 'canceled'];
const BUILD_FIELDS = `id number web_url commit branch tag message source state blocked env meta_data
  pull_request rebuilt_from created_at finished_at`.split(/\s+/);

// A blocked build that reports `passed` answers to both states.
const FILTERS = {
  branch: (build, pattern) => wildcard(pattern).test(build.branch),
  commit: (build, sha) => build.commit === sha,
  state: (build, state) =>
    state === build.state ||
    (state === 'blocked' && build.blocked) ||
    (state === 'finished' && FINISHED.includes(build.state)),
  created_from: (build, time) => Date.parse(build.created_at) >= Date.parse(time),
  finished_from: (build, time) => Date.parse(build.finished_at) >= Date.parse(time),
  created_to: (build, time) => Date.parse(build.created_at) < Date.parse(time),
};

/** The reply to `GET …/builds`. */
export function listBuilds(history, url) {
  const query = url.searchParams;
  const builds = history.newestFirst().filter((build) => passesFilters(build, query));
  const page = Number(query.get('page') ?? 1);
  const size = Math.min(Number(query.get('per_page') ?? 30), 100);
  const link = linkHeader(url, page, Math.ceil(builds.length / size));
  return {
    status: 200,
    headers: link ? { link } : {},
    body: builds.slice((page - 1) * size, page * size).map((build) => ({
      ...pick(build, BUILD_FIELDS),
      ...(query.get('exclude_jobs') !== 'true' && { jobs: listJobs(build) }),
      ...(query.get('exclude_pipeline') !== 'true' && { pipeline: describePipeline(history.pipeline) }),
    })),
  };
}

function passesFilters(build, query) {
  const hasMetaData = [...query].every(([name, value]) => {
    const key = /^meta_data\[(.+)\]$/.exec(name)?.[1];
    return key === undefined || build.meta_data[key] === value;
  });
  return (
    hasMetaData &&
    Object.entries(FILTERS).every(([name, accepts]) => {
      // Without brackets, a repeated parameter keeps only its last value.
      const values = [...query.getAll(name).slice(-1), ...query.getAll(`${name}[]`)];
      return values.length === 0 || values.some((value) => accepts(build, value));
    })
  );
}

function linkHeader(url, page, last) {
  const pages = {
    ...(page > 1 && { first: 1, prev: page - 1 }),
    ...(page < last && { next: page + 1, last }),
  };
  const links = Object.entries(pages).map(([relation, number]) => {
    const target = new URL(url);
    target.searchParams.set('page', number);
    return `<${target}>; rel="${relation}"`;
  });
  return links.join(', ');
}

const pick = (record, fields) => Object.fromEntries(fields.map((field) => [field, record[field] ?? null]));

function describePipeline({ slug, defaultBranch, repository }) {
  return { slug, default_branch: defaultBranch, repository };
}
