import type { Catalog } from '../compute/config/catalog.js';
import { workspacesOf } from '../compute/decide/inputs.js';
import { readObjects } from '../edge/git/blobs.js';
import { lastCommits, type PastCommit } from '../edge/git/commits.js';
import { failure } from '../model/problems/diagnostic.js';
import { type Problem, warning } from '../model/problems/problem.js';
import { Checkout } from './checkout.js';

/** The lock files of this many commits are in memory at once. */
const BATCH_SIZE = 50;

/** The last commits, newest first, with their changes to inputs outside our folder too. Throws MonofoError. */
export async function pastCommits(
  checkout: Checkout,
  count: number,
  problems: Problem[],
): Promise<PastCommit[]> {
  const { services } = checkout;
  if (!(await checkout.tree)) throw failure(`There is no history to replay: ${checkout.gitFault}`);
  const commits = (await services.git.resolveCommit('HEAD')) ? await lastCommits(services, count) : [];
  const isCutShort = commits.length < count && (await services.git.isShallow());
  const cure = isCutShort
    ? `Fetch more of it: git fetch --depth=${count + 1}`
    : 'It takes two commits or more.';
  if (commits.length === 0) throw failure('There is no history to replay', cure);
  if (isCutShort) problems.push(warning('This clone is shallow, so it has only part of the history', cure));

  const outside = await checkout.outside();
  if (!outside) return commits;
  const whole = await lastCommits(outside.root.services, count);
  return commits.map((commit, index) => {
    const more = whole[index]?.changes.flatMap((one) =>
      outside.namesOf(one.path).map((path) => ({ ...one, path })),
    );
    return { ...commit, changes: [...commit.changes, ...(more ?? [])] };
  });
}

/**
 * Each commit, with a checkout that has at hand the manifests and lock files that it changed.
 * To ask git for them one commit at a time would take longer than all the rest.
 */
export async function* withManifests(
  commits: readonly PastCommit[],
  { services }: Checkout,
  catalog: Catalog,
) {
  const names = workspacesOf(catalog).flatMap(({ kind }) => [kind.manifest, ...Object.keys(kind.lockFiles)]);
  const atHand = new Map<string, Buffer | undefined>();
  const readBlobs = async (commit: string, paths: readonly string[]) =>
    paths.every((path) => atHand.has(`${commit}:${path}`))
      ? paths.map((path) => atHand.get(`${commit}:${path}`))
      : services.git.readBlobs(commit, paths);
  const checkout = new Checkout({ ...services, git: { ...services.git, readBlobs } });

  for (let start = 0; start < commits.length; start += BATCH_SIZE) {
    const batch = commits.slice(start, start + BATCH_SIZE);
    const wanted = batch.flatMap(({ id, parent, changes }) =>
      changes
        .filter(({ path }) => names.some((name) => `/${path}`.endsWith(`/${name}`)))
        .flatMap(({ path, blobs }) => [
          { name: `${parent}:${path}`, blob: blobs[0] },
          { name: `${id}:${path}`, blob: blobs[1] },
        ]),
    );
    const ids = [...new Set(wanted.flatMap(({ blob }) => blob ?? []))];
    // What git cannot supply now is asked for again, by those who know what to do without it.
    const found = await readObjects(services, ids).catch(() => undefined);
    const contents = new Map<string | undefined, Buffer | undefined>(
      ids.map((id, index) => [id, found?.[index]]),
    );
    atHand.clear();
    for (const { name, blob } of found ? wanted : []) atHand.set(name, contents.get(blob));
    for (const commit of batch) yield { commit, checkout };
  }
}
