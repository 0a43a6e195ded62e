import { startBuildkite } from '../../support/buildkite/index.js';
import { monofo } from '../../support/cli.js';
import { faults } from '../../support/dynamodb.js';
import { recordIn } from '../../support/record.js';
import { createRepo } from '../../support/repo.js';
import { differingPaths } from '../world/history.js';

const FORK = 'git@git.example:someone/shop.git';

/** Builds with real git, the built CLI, a real shell and the stand-in's servers. */
export class RealDriver {
  #repo = createRepo();
  #shas = new Map();

  static async start(scenario, history, dynamoDb) {
    const agentEnv = {
      MONOFO_INTEGRATION_BRANCH: 'integration',
      MONOFO_CACHE: scenario.cache,
      MONOFO_CACHE_TABLE: `cache-${crypto.randomUUID()}`,
      ...dynamoDb.env,
    };
    if (scenario.cache === 'dynamodb') await monofo(['install'], { env: agentEnv });
    return Object.assign(new RealDriver(), {
      history,
      dynamoDb,
      buildkite: await startBuildkite({ agentEnv }),
    });
  }

  expire(number, paths) {
    const build = this.buildkite.builds[number - 1];
    build.artifacts = build.artifacts.filter(({ path }) => !paths.includes(path));
  }

  /** Its builds do not overlap. */
  start(request) {
    return () => this.#build(request);
  }

  async #build({
    commit,
    branch,
    tag,
    source,
    target,
    isFork,
    env,
    message,
    fault,
    isShallow,
    unblock,
    ...request
  }) {
    const { buildkite } = this;
    for (const one of this.history.commits.slice(this.#shas.size)) this.#commit(one);
    this.#repo.git('checkout', '--quiet', '-B', 'built', this.#shas.get(commit));
    this.#inject(fault);
    const built = await buildkite.build(this.#repo, {
      ...{ branch, tag, source, env, message, unblock: unblock || [], depth: isShallow ? 1 : undefined },
      command: request.isForeign ? 'true' : undefined,
      rebuildOf: request.rebuildOf && buildkite.builds[request.rebuildOf.number - 1],
      pullRequest: target && { base: target, ...(isFork && { repository: FORK }) },
    });
    const { state, blocked, errors, schedule, jobs, metaData } = built;
    const baseId = buildkite.builds.at(-1).uploadedEnv.MONOFO_BASE_BUILD_ID;
    const workers = commit.project.components.flatMap(({ name, worker }) =>
      jobs.filter(({ label }) => label === worker.label).map(({ log }) => [name, readsIn(log)]),
    );
    return {
      ...{
        state,
        blocked,
        errors,
        schedule,
        reads: Object.fromEntries(workers),
        account: { record: recordIn(metaData) },
      },
      artifacts: Object.fromEntries(
        Object.entries(built.artifacts).map(([path, text]) => [path, Number(text)]),
      ),
      baseNumber: buildkite.builds.find(({ id }) => id === baseId)?.number,
    };
  }

  #commit(commit) {
    const repo = this.#repo;
    const [parent] = commit.parents;
    if (parent) repo.git('checkout', '--quiet', '--detach', this.#shas.get(parent));
    repo.write(
      Object.fromEntries(differingPaths(parent, commit).map((path) => [path, commit.files[path] ?? null])),
    );
    repo.git('add', '--all');
    const parents = commit.parents.flatMap((one) => ['-p', this.#shas.get(one)]);
    const sha = repo.git('commit-tree', ...parents, '-m', `Commit ${commit.number}`, repo.git('write-tree'));
    repo.git('reset', '--quiet', '--hard', sha);
    this.#shas.set(commit, sha);
  }

  #inject(fault) {
    const {
      buildkite: { api, agent },
      dynamoDb,
    } = this;
    for (const server of [api, agent]) server.recover();
    dynamoDb.reset();
    const times = Infinity;
    if (fault === 'api') api.fail({ status: 403, times });
    if (fault === 'search') agent.fail('artifact search', { times });
    if (fault === 'copy')
      agent.fail('artifact download', { times, when: ({ args }) => args.includes('--build') });
    if (fault === 'record') agent.fail('meta-data set', { times });
    if (fault === 'jobs') api.fail({ status: 403, times, when: ({ query }) => !query.has('exclude_jobs') });
    if (fault === 'cache-read') {
      api.fail({ status: 403, times, when: ({ query }) => !query.has('branch') && !query.has('branch[]') });
      dynamoDb.inject(faults.denied(), { operation: 'BatchGetItem' });
    }
    if (fault === 'cache-write') dynamoDb.inject(faults.denied(), { operation: 'PutItem' });
  }
}

function readsIn(log) {
  return Object.fromEntries(
    [...log.matchAll(/^read (\S+) (\d+)$/gm)].map(([, path, made]) => [path, Number(made)]),
  );
}
