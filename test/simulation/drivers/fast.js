import { Schedule } from '../../support/buildkite/schedule/schedule.js';
import { recordIn } from '../../support/record.js';
import { suppliersOf } from '../oracle/inputs.js';
import { runOwnJob } from './own-jobs.js';
import { servicesOf, shaOf } from './services.js';

const REPOSITORY = 'git@git.example:acme/shop.git';
const FORK = 'git@git.example:someone/shop.git';

/** Builds in this process: the product's own code down to its services, and the stand-in's schedule. */
export class FastDriver {
  #builds = [];
  #table = new Map();
  #clock = Date.now();

  constructor(product, scenario, history) {
    Object.assign(this, { product, scenario, history });
  }

  expire(number, paths) {
    for (const path of paths) delete this.#builds[number - 1].files[path];
  }

  /** Generates a build's pipeline. Gives the function that runs it, and tells what could be seen of that. */
  async start(request) {
    const { number, commit, branch, tag, source, target, isFork, env, fault, unblock } = request;
    const build = {
      ...{ id: `build-${number}`, number, commit: shaOf(commit), branch, tag, source, env, state: 'running' },
      pull_request: target && { id: '1', base: target, repository: isFork ? FORK : REPOSITORY },
      ...{ created_at: this.#tick(), meta_data: {}, jobs: [], files: {} },
    };
    this.#builds.push(build);
    const variables = this.#envOf(request, build);
    const { pipeline, plan } = request.isForeign
      ? { pipeline: { steps: [{ command: 'true' }], env: {} }, plan: { components: [] } }
      : await this.#generate(request, build, variables);
    if (!request.isForeign)
      build.jobs.push({ type: 'script', name: 'generate', state: 'passed', finished_at: this.#tick() });
    const schedule = (build.schedule = new Schedule(pipeline, { branch, env: variables }));

    const reads = {};
    const context = { build, schedule, fault, table: this.#table, findBuild: (id) => this.#find(id) };
    const statusOf = ({ label, command }) => {
      const component = commit.project.components.find(({ jobs }) => jobs.includes(label));
      if (!component) return runOwnJob(command, context);
      if (label === component.worker.label) reads[component.name] = work(component, build);
      return request.failing.includes(label) ? 1 : 0;
    };
    const runJob = (job, step) => {
      const status = statusOf(job);
      const result = { state: status ? 'failed' : 'passed', soft_failed: Boolean(status && job.soft_fail) };
      build.jobs.push({
        type: 'script',
        name: job.label,
        step_key: step.key,
        ...result,
        finished_at: this.#tick(),
      });
      return status;
    };
    return async () => {
      const { state, blocked, errors } = await schedule.run(runJob, { unblock: unblock || [] });
      Object.assign(build, { state, blocked, finished_at: this.#tick() });
      return {
        ...{ state, blocked, errors, schedule, reads },
        artifacts: { ...build.files },
        baseNumber: this.#find(pipeline.env.MONOFO_BASE_BUILD_ID)?.number,
        account: { pipeline, plan, record: recordIn(build.meta_data) },
      };
    };
  }

  /** As the command `pipeline` does. */
  async #generate(request, build, env) {
    const { product, history } = this;
    const services = servicesOf({ product, history, builds: this.#builds, table: this.#table }, request, env);
    const analysis = await product.analyse(services, {});
    const { pipeline, written } = await product.writeRecord(
      await product.makePipeline(analysis),
      services.agent,
    );
    await written;
    return { pipeline, plan: product.planOf(analysis.choice.base, analysis.difference, analysis.outcome) };
  }

  #tick() {
    return new Date(this.#clock++).toISOString();
  }

  #find(id) {
    return this.#builds.find((build) => build.id === id);
  }

  #envOf({ env, message, branch, tag, source, target, rebuildOf }, build) {
    return {
      ...env,
      BUILDKITE: 'true',
      BUILDKITE_API_ACCESS_TOKEN: 'token',
      BUILDKITE_ORGANIZATION_SLUG: 'acme',
      BUILDKITE_PIPELINE_SLUG: 'shop',
      BUILDKITE_PIPELINE_DEFAULT_BRANCH: 'main',
      BUILDKITE_REPO: REPOSITORY,
      BUILDKITE_BUILD_ID: build.id,
      BUILDKITE_BUILD_NUMBER: String(build.number),
      BUILDKITE_COMMIT: build.commit,
      BUILDKITE_BRANCH: branch,
      BUILDKITE_TAG: tag,
      BUILDKITE_SOURCE: source,
      BUILDKITE_REBUILT_FROM_BUILD_ID: rebuildOf && `build-${rebuildOf.number}`,
      BUILDKITE_MESSAGE: message,
      BUILDKITE_PULL_REQUEST: target ? '1' : 'false',
      BUILDKITE_PULL_REQUEST_BASE_BRANCH: target,
      BUILDKITE_PULL_REQUEST_REPO: build.pull_request?.repository,
      MONOFO_INTEGRATION_BRANCH: 'integration',
      MONOFO_COMMAND: 'monofo-ts',
      MONOFO_CACHE: this.scenario.cache,
    };
  }
}

/** What the worker's script does. Returns what it read. */
function work(component, { files, number }) {
  const paths = suppliersOf(component).map(({ product }) => product.path);
  const read = Object.fromEntries(paths.filter((path) => path in files).map((path) => [path, files[path]]));
  if (component.product?.path) files[component.product.path] = number;
  return read;
}
