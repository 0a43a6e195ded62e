import { createHash } from 'node:crypto';
import { listBuilds } from '../../support/buildkite/builds-list.js';
import { differingPaths, lineSince } from '../world/history.js';

// Git, the disk, the agent, the API and DynamoDB as tables in memory, for one build of the fast driver.

export const shaOf = ({ number }) => String(number).padStart(40, '0');
const blobId = (content) => createHash('sha1').update(content).digest('hex');

export function servicesOf({ product, history, builds, table }, request, env) {
  const { commit: head, fault } = request;
  const failIf = (kind) => {
    if (fault === kind) throw new Error(`injected fault: ${kind}`);
  };
  return {
    ...{ cwd: '/shop', env, signal: new AbortController().signal, trace() {} },
    git: gitOf(product, history, request),
    disk: {
      readIfThere: (file) => (file in head.files ? Buffer.from(head.files[file]) : undefined),
      readLink: () => undefined,
      walkFiles: (folder) => Object.keys(head.files).filter((path) => path.startsWith(`${folder}/`)),
    },
    inspectMachine: () => ({ hasHooks: false, isInstalled: true }),
    agent: {
      async setMetaData(key, value) {
        failIf('record');
        builds[request.number - 1].meta_data[key] = value;
      },
      async searchArtifacts(buildId) {
        failIf('search');
        return Object.keys(builds.find(({ id }) => id === buildId).files).map((path) => ({ path, size: 1 }));
      },
    },
    openApi: () => ({
      async list(path, query) {
        failIf('api');
        if (!query.has('exclude_jobs')) failIf('jobs');
        if (!query.has('branch') && !query.has('branch[]')) failIf('cache-read');
        const url = new URL(`http://127.0.0.1/?${query}`);
        return { items: listBuilds({ newestFirst: () => builds.toReversed() }, url).body, hasNext: false };
      },
    }),
    openTable: async () => ({
      async lookUp(keys) {
        failIf('cache-read');
        return keys.flatMap(({ component, hash }) => table.get(`${component} ${hash}`) ?? []);
      },
    }),
  };
}

function gitOf({ Tree }, history, { commit: head, isShallow }) {
  const commitAt = (sha) => history.commits[Number(sha) - 1];
  const changes = (paths) => paths.map((path) => ({ path, isAdded: false, isSubmodule: false }));
  const cloned = () => (isShallow ? [head] : [...head.ancestors]);
  return {
    readTree: async () =>
      Tree.sorted(Object.keys(head.files).map((path) => `100644 ${blobId(head.files[path])} 0\t${path}`)),
    isSparse: () => false,
    unexpectedHead: async () => undefined,
    listUntracked: async () => [],
    changesSince: async (sha) => changes(differingPaths(commitAt(sha), head)),
    touchedSince: async (sha) =>
      changes(lineSince(commitAt(sha), head).flatMap((one) => differingPaths(one.parents[0], one))),
    readHistory: async () =>
      new Map(cloned().map((one) => [shaOf(one), isShallow ? [] : one.parents.map(shaOf)])),
    isShallow: async () => isShallow,
    deepen: async () => void (isShallow = false),
    fetchCommit: async (sha) => history.isKept(commitAt(sha)),
    presentCommits: async (shas) => new Set(shas.filter((sha) => cloned().includes(commitAt(sha)))),
    resolveCommit: async () => shaOf(head),
    // A history's targets are typed into the build, and stand in no commit.
    subjectOfHead: async () => 'Change files',
    folderInRepository: async () => '',
  };
}
