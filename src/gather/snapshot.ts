import type { RawFile } from '../compute/config/document.js';
import type { Settings } from '../compute/config/settings.js';
import type { Snapshot } from '../compute/workspaces/workspace.js';
import type { Checkout } from './checkout.js';

/** A commit, `INDEX` or `WORKING_TREE`. */
export type Revision = string | typeof WORKING_TREE;
/** Git's own way to name its index, which in Buildkite is HEAD. */
const INDEX = '';
const WORKING_TREE = Symbol('working tree');

/** Two states of the files. There is no base commit where the changed files were given. */
export interface Span {
  base: string | undefined;
  head: Revision;
}

/** A build is of a commit, and a laptop's plan of what is on its disk. */
export function builtRevision({ inBuildkite }: Pick<Settings, 'inBuildkite'>): Revision {
  return inBuildkite ? INDEX : WORKING_TREE;
}

export async function snapshotOf(checkout: Checkout): Promise<Snapshot> {
  return {
    files: await checkout.files(),
    read: (files) => checkout.read(files),
    filesInSubmodule: (dir) => checkout.services.disk.walkFiles(dir),
  };
}

/** Those of the files that a revision has. Rejects where git cannot supply them. */
export async function readAt(
  revision: Revision,
  files: readonly string[],
  checkout: Checkout,
): Promise<RawFile[]> {
  if (revision === WORKING_TREE) return checkout.read(files);
  const blobs = await checkout.services.git.readBlobs(revision, files);
  return files.flatMap((file, index) => (blobs[index] ? { file, bytes: blobs[index] } : []));
}
