import { Schedule } from '../../support/buildkite/schedule/schedule.js';
import { suppliersOf } from '../oracle/inputs.js';
import { runOwnJob } from './own-jobs.js';
import { servicesOf, shaOf } from './services.js';

const REPOSITORY = 'git@git.example:acme/shop.git';
const FORK = 'git@git.example:someone/shop.git';

/** Builds in this process: the product's own code from `generate` down to its edge, and the stand-in's schedule. */
export class FastDriver {
  #builds = [];
  #table = new Map();

  constructor(product, scenario, history) {
    Object.assign(this, { product, scenario, history });
  }

  expire(number, paths) {
    for (const path of paths) delete this.#builds[number - 1].files[path];
  }

  async build(request) {
    const { number, commit, branch, target, isFork, env, fault, unblock } = request;
    const build = {
      ...{ id: `build-${number}`, number, commit: shaOf(commit), branch, env, state: 'running' },
      pull_request: target && { id: '1', base: target, repository: isFork ? FORK : REPOSITORY },
      meta_data: {},
      files: {},
    };
    this.#builds.push(build);
    const { product, history } = this;
    const world = { product, history, builds: this.#builds, table: this.#table };
    const services = servicesOf(world, request, this.#envOf(request, build));
    const { pipeline, plan, yaml } = await product.generateWith(services, {});

    const schedule = new Schedule(pipeline, { branch });
    const reads = {};
    const context = { build, schedule, fault, table: this.#table, findBuild: (id) => this.#find(id) };
    const runJob = ({ label, command }) => {
      const component = commit.project.components.find(({ jobs }) => jobs.includes(label));
      if (!component) return runOwnJob(command, context);
      if (label === component.worker.label) reads[component.name] = work(component, build);
      return request.failing.includes(label) ? 1 : 0;
    };
    const { state, blocked, errors } = await schedule.run(runJob, { unblock: unblock || [] });
    Object.assign(build, { state, blocked });
    return {
      ...{ state, blocked, errors, schedule, reads },
      artifacts: { ...build.files },
      baseNumber: this.#find(pipeline.env.MONOFO_BASE_BUILD_ID)?.number,
      account: { yaml, plan, metaData: build.meta_data },
    };
  }

  #find(id) {
    return this.#builds.find((build) => build.id === id);
  }

  #envOf({ env, message, branch, target }, build) {
    return {
      ...env,
      BUILDKITE: 'true',
      BUILDKITE_API_ACCESS_TOKEN: 'token',
      BUILDKITE_ORGANIZATION_SLUG: 'acme',
      BUILDKITE_PIPELINE_SLUG: 'shop',
      BUILDKITE_PIPELINE_DEFAULT_BRANCH: 'main',
      BUILDKITE_REPO: REPOSITORY,
      BUILDKITE_BUILD_ID: build.id,
      BUILDKITE_COMMIT: build.commit,
      BUILDKITE_BRANCH: branch,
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
