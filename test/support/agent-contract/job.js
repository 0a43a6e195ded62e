import { traitsOf } from '../buildkite/agent/versions.js';
import { startBuildkite } from '../buildkite/index.js';
import { createRepo } from '../repo.js';
import { run } from '../run.js';

export const traitsOfAgent = ({ agentVersion, realAgent }) => traitsOf(agentVersion ?? realAgent.version);

/** Before each test, fills the result with a running job in a clean folder. In its `shell`, `agent` is the agent. */
export function useJob(agent, files = {}) {
  const job = {};
  let repo;
  beforeAll(() => {
    repo = createRepo(files);
  });
  beforeEach(async () => {
    repo.git('clean', '-fdq');
    const buildkite = await startBuildkite(agent);
    const host = {
      cwd: repo.dir,
      env: buildkite.env(repo),
      signal: new AbortController().signal,
      trace() {},
    };
    const shell = (script, input) =>
      run('/bin/bash', ['-ec', `agent() { buildkite-agent "$@"; }; ${script}`], { ...host, input });
    Object.assign(job, { buildkite, build: buildkite.builds[0], host, shell });
  });
  return job;
}
