import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../../cleanup.js';
import { closedEndpoint } from '../../loopback.js';
import { run } from '../../run.js';
import { startAgentApi } from './server.js';

/** What an agent takes from its own process and refuses in a job's variables. */
const AGENT_SETTING = /^BUILDKITE_AGENT_/;
// eslint-disable-next-line no-control-regex
const TIMESTAMP_OR_COLOUR = /\x1B(_bk;t=\d+\x07|\[[\d;]*m)/g;

/** A real buildkite-agent, `{version, path}`, that talks to the stand-in. */
export async function startRealAgent({ version, path }, history, runningJobs) {
  const { endpoint, requests } = await startAgentApi(history, runningJobs);
  const bin = tempDir('agent');
  symlinkSync(path, join(bin, 'buildkite-agent'));

  return {
    version,
    requests,
    bin,
    variables: {
      BUILDKITE_AGENT_ENDPOINT: endpoint,
      BUILDKITE_AGENT_NO_COLOR: 'true',
      // A plugin on GitHub or a bucket fails here, and does not leave the machine.
      GIT_ALLOW_PROTOCOL: 'file',
      HTTPS_PROXY: closedEndpoint,
      BUILDKITE_S3_ENDPOINT: closedEndpoint,
    },
    runJob: (running, repo, options) => runJob(path, running, repo, options),
  };
}

/** As on a machine that lives for one job: an agent registers, acquires the job, runs it and disconnects. */
async function runJob(program, running, repo, options) {
  const { job, spec, step } = running;
  const home = prepareMachine(job.env.BUILDKITE_REPO, repo, options);
  const variables = Object.entries({ ...job.env, HOME: home });
  const assignment = (running.assignment = {
    job: {
      env: {
        ...Object.fromEntries(variables.filter(([name]) => !AGENT_SETTING.test(name))),
        BUILDKITE_AGENT_NAME: 'agent',
        BUILDKITE_PIPELINE_PROVIDER: 'git',
      },
      step: step.attributes,
      matrix_permutation: spec.permutation,
    },
    chunks: [],
  });
  const ownVariables = variables.filter(
    ([name]) => AGENT_SETTING.test(name) || !/^BUILDKITE(_|$)/.test(name),
  );
  const { stdout, stderr } = await run(program, startArguments(job, home, options), {
    cwd: home,
    env: Object.fromEntries(ownVariables),
  });
  if (assignment.exitStatus === undefined)
    throw new Error(`The agent did not finish:\n${(stdout + stderr).slice(-2000)}`);
  const log = Buffer.concat(assignment.chunks.filter(Boolean)).toString();
  return { code: assignment.exitStatus, log: log.replace(TIMESTAMP_OR_COLOUR, '') };
}

function prepareMachine(repository, repo, { environmentHook }) {
  const home = tempDir('machine');
  mkdirSync(join(home, 'hooks'));
  if (environmentHook) writeFileSync(join(home, 'hooks/environment'), `${environmentHook}\n`);
  writeFileSync(join(home, 'agent.cfg'), '');
  writeFileSync(join(home, '.gitconfig'), `[url "${repo.url}"]\ninsteadOf = ${repository}\n`);
  return home;
}

/** Cloud tags, tracing and metrics are off unless asked for. */
function startArguments(job, home, { depth, agentFlags = [] }) {
  return [
    'start',
    `--config=${home}/agent.cfg`,
    `--token=${job.env.BUILDKITE_AGENT_ACCESS_TOKEN}`,
    `--acquire-job=${job.id}`,
    '--name=agent',
    ...['build', 'hooks', 'plugins', 'sockets'].map((name) => `--${name}-path=${home}/${name}`),
    ...['pty', 'ssh-keyscan', 'feature-reporting'].map((name) => `--no-${name}`),
    ...(depth ? ['clone', 'fetch'].map((name) => `--git-${name}-flags=--depth=${depth}`) : []),
    ...agentFlags,
  ];
}
