import { startQuickAgent } from './agent/server.js';
import { startApi } from './api.js';
import { Build } from './build.js';
import { History } from './history.js';
import { startRealAgent } from './real-agent/agent.js';

export { realAgents } from './real-agent/installed.js';

/**
 * A stand-in for one Buildkite pipeline, written from Buildkite's documentation and sharing no code with the
 * product. Its servers live in this process, so whatever calls them must be spawned asynchronously.
 * It retries no jobs. They run on `realAgent`, one of `realAgents()`, or else on the quick agent, which plays
 * `agentVersion`, runs no plugins, checks no signatures and ignores `if_changed`.
 */
export async function startBuildkite({
  slug = 'shop',
  defaultBranch = 'main',
  agentEnv,
  realAgent,
  agentVersion = '4.0.0',
} = {}) {
  const repository = `git@git.example:acme/${slug}.git`;
  const history = new History({ organization: 'acme', slug, defaultBranch, repository });
  const runningJobs = new Map();
  const [api, agent] = await Promise.all([
    startApi(history),
    realAgent
      ? startRealAgent(realAgent, history, runningJobs)
      : startQuickAgent(agentVersion, history, runningJobs),
  ]);
  const buildkite = { history, runningJobs, api, agent, agentEnv };

  return {
    api,
    agent,
    /** Oldest first, and live: `meta_data`, `annotations` and `uploads` show what a running build has done. */
    builds: history.builds,

    /** Seeds history. Takes the REST API's fields, and `artifacts: {path: content}`. */
    addBuild: (fields) => history.add(fields),

    expireArtifacts({ id }) {
      history.find(id).artifacts = [];
    },

    /**
     * Builds the repository's HEAD to the end. Options: `branch`, `tag`, `source`, `rebuildOf`, `message`,
     * `pullRequest`, `env` (which the API shows), `agentEnv` (which it does not), `command`, `unblock`,
     * `environmentHook`, `depth`,
     * `step` (the first step's attributes, in place of `command`) and, for a real agent's `start`, `agentFlags`.
     */
    build: (repo, options) => new Build(buildkite, repo, options).run(),

    /** The environment of a new, running build's first job. */
    env: (repo, options) => new Build(buildkite, repo, options).startFirstJob(),
  };
}
