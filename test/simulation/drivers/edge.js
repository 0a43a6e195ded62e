// What the fast driver puts in the place of git, the disk, the agent, HTTP and DynamoDB. Each export replaces the
// one of its name in src/edge. It is bundled with the product, so it reaches the driver only through `stage`.

export const stage = { scene: undefined };

const failIf = (fault) => {
  if (stage.scene.fault === fault) throw new Error(`injected fault: ${fault}`);
};
const changes = (paths) => paths.map((path) => ({ path, isAdded: false, isSubmodule: false }));

export const assertFolder = () => {};
export const readIfThere = (cwd, file) =>
  file in stage.scene.files ? Buffer.from(stage.scene.files[file]) : undefined;
export const walkFiles = (cwd, folder) =>
  Object.keys(stage.scene.files).filter((path) => path.startsWith(`${folder}/`));

export const readTree = async () => stage.Tree.sorted(stage.scene.index());
export const listUntracked = async () => [];
export const changesSince = async (host, commit) => changes(stage.scene.changesSince(commit));
export const touchedSince = async (host, commit) => changes(stage.scene.touchedSince(commit));
export const readHistory = async () => new Map(stage.scene.history());
export const resolveCommit = async () => [...new Map(stage.scene.history()).keys()][0];
// A history's targets are typed into the build, and stand in no commit.
export const subjectOfHead = async () => 'Change files';
export const isShallow = async () => stage.scene.isShallow;
export const deepen = async () => void (stage.scene.isShallow = false);
export const fetchCommit = async (host, commit) => stage.scene.canFetch(commit);
export const presentCommits = async (host, commits) => new Set(commits.filter(stage.scene.isCloned));

export async function searchArtifacts(host, buildId) {
  failIf('search');
  return stage.scene.artifactsOf(buildId);
}

export class RestClient {
  async list(path, query) {
    failIf('api');
    if (!query.has('state')) failIf('cache-read');
    return { items: JSON.parse(stage.scene.listBuilds(query.toString())), hasNext: false };
  }
}

export const dynamoDbStore = () => ({
  async lookUp(keys) {
    failIf('cache-read');
    return keys.flatMap(({ component, hash }) => stage.scene.table.get(`${component} ${hash}`) ?? []);
  },
});

/** Any other call of a program is one that this file has yet to learn. */
export function runProgram(host, program, args) {
  stage.scene.strayCalls.push([program, ...args].join(' '));
  return Promise.reject(new Error('not simulated'));
}
export const outputOf = runProgram;
