import type { RawFile } from '../compute/config/document.js';
import type { Snapshot } from '../compute/workspaces/workspace.js';
import type { Checkout } from './checkout.js';

/** A commit; `''` for git's index, which in Buildkite is HEAD; or undefined for the working tree. */
export type Revision = string | undefined;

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
  if (revision === undefined) return checkout.read(files);
  const blobs = await checkout.services.git.readBlobs(revision, files);
  return files.flatMap((file, index) => (blobs[index] ? { file, bytes: blobs[index] } : []));
}
