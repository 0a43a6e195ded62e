import type { Host } from '../host.js';
import { FETCH, FETCH_TIMEOUT_MS, git, gitAnswer, gitRecords } from './git.js';

type Blobs = (Buffer | undefined)[];

// A partial clone would fetch each blob that it lacks by itself, with no time limit. Older gits know only the second.
const NO_FETCH = { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: 'none' };

/** Files' contents by their object ids. Undefined for what is no file. */
export function readObjects(host: Host, ids: readonly string[]): Promise<Blobs> {
  return readOrFetch(host, ids, () => Promise.resolve(ids));
}

/** Files as a commit has them. Undefined for one that it lacks. */
export function readBlobs(host: Host, commit: string, paths: readonly string[]): Promise<Blobs> {
  // The batch takes one name a line.
  const names = paths.map((path) => (path.includes('\n') ? '' : `${commit}:./${path}`));
  return readOrFetch(host, names, async () => {
    const records = await gitRecords(host, ['ls-tree', '-r', '-z', commit]);
    const ids = new Map(records.map((record) => [record.slice(record.indexOf('\t') + 1), record]));
    return paths.map((path) => /^\d+ blob (\w+)/.exec(ids.get(path) ?? '')?.[1] ?? '');
  });
}

/** What a partial clone lacks is fetched in one go. */
async function readOrFetch(
  host: Host,
  names: readonly string[],
  findIds: () => Promise<readonly string[]>,
): Promise<Blobs> {
  if (names.length === 0) return [];
  const atHand = readBatch(host, names);
  if ((await atHand.catch(() => undefined))?.every(Boolean)) return atHand;
  const remote = await promisorRemote(host);
  if (remote === undefined) return atHand;
  const wanted = new Set((await findIds()).filter(Boolean));
  if (wanted.size > 0) {
    await git(host, [...FETCH, '--no-write-fetch-head', '--filter=blob:none', '--stdin', remote], {
      input: linesOf([...wanted]),
      // Otherwise the server takes the commits that we have to mean that we have their files.
      settings: ['fetch.negotiationAlgorithm=noop'],
      timeoutMs: FETCH_TIMEOUT_MS,
    });
  }
  return readBatch(host, names);
}

/** The remote that a partial clone was made from. */
async function promisorRemote(host: Host): Promise<string | undefined> {
  const keys = String.raw`^(remote\..*\.promisor|extensions\.partialclone)$`;
  const settings = (await gitAnswer(host, ['config', '--get-regexp', keys])) ?? '';
  const [, remote, former] = /^remote\.(.*)\.promisor true$|^extensions\S* (.*)/m.exec(settings) ?? [];
  return remote ?? former;
}

async function readBatch(host: Host, names: readonly string[]): Promise<Blobs> {
  const output = await git(host, ['cat-file', '--batch'], { input: linesOf(names), env: NO_FETCH });
  let at = 0;
  return names.map(() => {
    const start = output.indexOf('\n', at) + 1;
    const [, type, size] = /^[0-9a-f]+ (\w+) (\d+)\n$/.exec(output.toString('utf8', at, start)) ?? [];
    at = size === undefined ? start : start + Number(size) + 1;
    return type === 'blob' ? output.subarray(start, at - 1) : undefined;
  });
}

function linesOf(names: readonly string[]): string {
  return names.map((name) => `${name}\n`).join('');
}
