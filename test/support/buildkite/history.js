import { randomBytes, randomUUID } from 'node:crypto';

/** One pipeline's builds. A build has the REST API's fields, and beside them what only agents see. */
export class History {
  builds = [];

  constructor(pipeline) {
    this.pipeline = pipeline;
  }

  /** A list of contents under one artifact path stands for several jobs that each uploaded it. */
  add({ artifacts = {}, pull_request, jobs = [], ...fields } = {}) {
    const { organization, slug, defaultBranch, repository } = this.pipeline;
    const number = this.builds.length + 1;
    const build = {
      id: randomUUID(),
      number,
      web_url: `https://buildkite.example/${organization}/${slug}/builds/${number}`,
      commit: randomBytes(20).toString('hex'),
      branch: defaultBranch,
      tag: null,
      message: 'Change files',
      source: 'webhook',
      state: 'passed',
      blocked: false,
      created_at: new Date().toISOString(),
      ...fields,
      env: { ...fields.env },
      meta_data: { ...fields.meta_data },
      pull_request: pull_request ? { id: '1', base: defaultBranch, repository, ...pull_request } : null,
      jobs: jobs.map((job) => ({ id: randomUUID(), type: 'script', state: 'passed', ...job })),
      artifacts: Object.entries(artifacts).flatMap(([path, contents]) =>
        [contents]
          .flat()
          .map((content) => ({ path, content: Buffer.from(content), job: { id: randomUUID() } })),
      ),
      annotations: [],
      uploads: [],
      uploadedEnv: {},
    };
    this.builds.push(build);
    return build;
  }

  find(id) {
    return this.builds.find((build) => build.id === id);
  }

  newestFirst() {
    return this.builds.toSorted(
      (a, b) => Date.parse(b.created_at) - Date.parse(a.created_at) || b.number - a.number,
    );
  }
}
