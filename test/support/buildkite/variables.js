import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { minimalEnv } from '../environment.js';

const bin = fileURLToPath(new URL('bin', import.meta.url));

/** What every job of a build finds in its environment. */
export function buildVariables({ history: { pipeline }, api, agent, agentEnv }, build) {
  return {
    ...minimalEnv,
    PATH: [agent.bin ?? [], bin, minimalEnv.PATH].flat().join(delimiter),
    ...agent.variables,
    CI: 'true',
    BUILDKITE: 'true',
    BUILDKITE_API_ACCESS_TOKEN: api.token,
    BUILDKITE_REST_API_ENDPOINT: api.endpoint,
    BUILDKITE_ORGANIZATION_SLUG: pipeline.organization,
    BUILDKITE_PIPELINE_SLUG: pipeline.slug,
    BUILDKITE_PIPELINE_DEFAULT_BRANCH: pipeline.defaultBranch,
    BUILDKITE_REPO: pipeline.repository,
    BUILDKITE_BUILD_ID: build.id,
    BUILDKITE_BUILD_NUMBER: String(build.number),
    BUILDKITE_BUILD_URL: build.web_url,
    BUILDKITE_BRANCH: build.branch,
    BUILDKITE_COMMIT: build.commit,
    BUILDKITE_MESSAGE: build.message,
    BUILDKITE_SOURCE: build.source,
    BUILDKITE_REBUILT_FROM_BUILD_ID: build.rebuilt_from?.id ?? '',
    BUILDKITE_TAG: build.tag ?? '',
    BUILDKITE_PULL_REQUEST: String(build.pull_request?.id ?? false),
    BUILDKITE_PULL_REQUEST_BASE_BRANCH: build.pull_request?.base ?? '',
    BUILDKITE_PULL_REQUEST_REPO: build.pull_request?.repository ?? '',
    ...agentEnv,
  };
}

export function jobVariables(job, { plugins, artifact_paths, artifacts, checkout }) {
  return {
    BUILDKITE_JOB_ID: job.id,
    BUILDKITE_AGENT_ACCESS_TOKEN: `bkaj_${job.id.replaceAll('-', '')}`,
    BUILDKITE_ARTIFACT_PATHS: [artifact_paths ?? artifacts ?? []].flat().join(';'),
    BUILDKITE_LABEL: job.name,
    BUILDKITE_COMMAND: job.command,
    BUILDKITE_RETRY_COUNT: '0',
    ...(checkout?.skip && { BUILDKITE_SKIP_CHECKOUT: 'true' }),
    ...(job.step_key && { BUILDKITE_STEP_KEY: job.step_key }),
    ...(plugins?.length > 0 && { BUILDKITE_PLUGINS: JSON.stringify(plugins) }),
  };
}
