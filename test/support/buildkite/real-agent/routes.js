import { createHash, randomUUID } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import * as store from '../store.js';

/**
 * The API that an agent calls, by method and path. A handler gets the running job that the call's token names, with
 * `history`, `endpoint`, `params` (one for each `*`), `query`, and the body as `bytes` and `json`.
 */
export const ROUTES = {
  'POST register': ({ json, job }) => ({
    id: randomUUID(),
    name: json.name,
    access_token: job.env.BUILDKITE_AGENT_ACCESS_TOKEN,
    ping_interval: 1,
    job_status_interval: 60,
    heartbeat_interval: 60,
  }),
  'POST connect': () => ({}),
  'POST disconnect': () => ({}),
  'POST heartbeat': ({ json }) => json,

  'PUT jobs/*/acquire': ({ job, assignment }) => ({
    id: job.id,
    state: 'accepted',
    chunks_max_size_bytes: 100_000,
    ...assignment.job,
  }),
  'PUT jobs/*/start': () => ({}),
  'GET jobs/*': () => ({ state: 'running' }),
  'POST jobs/*/header_times': () => ({}),
  'POST jobs/*/chunks'({ assignment, query, bytes }) {
    assignment.chunks[query.get('sequence')] = gunzipSync(bytes);
  },
  'PUT jobs/*/finish'({ assignment, json }) {
    assignment.exitStatus = Number(json.exit_status);
  },

  'POST jobs/*/pipelines': (call) => store.uploadPipeline(call, call.json.pipeline, call.json),
  'POST jobs/*/annotations': ({ build, json }) => store.annotate(build, json),
  'POST steps/*/export': (call) => ({
    output: store.stepAttribute(call, call.params[0], call.json.attribute),
  }),

  'POST jobs/*/data/set': ({ build, json }) => store.setMetaData(build, json.key, json.value),
  ...metaDataReads('jobs', ({ build }) => build),
  ...metaDataReads('builds', ({ history, params }) => store.findBuild(history, params[0])),

  'POST jobs/*/artifacts'(call) {
    const { id, artifacts, upload_destination } = call.json;
    const files = artifacts.map(({ path }) => ({ path }));
    const added = store.addArtifacts(call, files, upload_destination || undefined);
    const instructions = (artifact) => ({
      actions: [{ method: 'PUT', url: urlOf(call.endpoint, call.build, artifact), part_number: 1 }],
    });
    return {
      id,
      artifact_ids: added.map(({ id }) => id),
      per_artifact_instructions: Object.fromEntries(added.map((each) => [each.id, instructions(each)])),
    };
  },
  'PUT jobs/*/artifacts': () => ({}),
  'GET builds/*/artifacts/search'({ history, params, query, endpoint }) {
    const build = store.findBuild(history, params[0]);
    const options = { step: query.get('scope'), duplicates: query.has('include_duplicates') };
    return store.searchArtifacts(build, query.get('query'), options).map((artifact) => ({
      id: (artifact.id ??= randomUUID()),
      path: artifact.path,
      file_size: artifact.content.length,
      sha256sum: createHash('sha256').update(artifact.content).digest('hex'),
      job_id: artifact.job.id,
      url: urlOf(endpoint, build, artifact),
    }));
  },
};

/** The artifact store. Like a signed URL, it takes no token. */
export const FILE_ROUTES = {
  'GET files/*/*': (call) => artifactOf(call).content,
  'PUT files/*/*'(call) {
    artifactOf(call).content = call.bytes;
  },
};

const urlOf = (endpoint, build, artifact) => `${endpoint}/files/${build.id}/${artifact.id}`;

function artifactOf({ history, params: [buildId, artifactId] }) {
  return store.findBuild(history, buildId).artifacts.find(({ id }) => id === artifactId);
}

function metaDataReads(scope, buildOf) {
  return {
    [`POST ${scope}/*/data/get`]: (call) => ({ value: store.getMetaData(buildOf(call), call.json.key) }),
    [`POST ${scope}/*/data/exists`]: (call) => ({ exists: store.hasMetaData(buildOf(call), call.json.key) }),
  };
}
