import { posix } from 'node:path';
import type { RawFile } from '../compute/config/document.js';
import type { Services } from '../edge/services.js';
import { isOutside } from '../model/paths/outside.js';
import type { Tree } from '../model/paths/tree.js';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';
import type { Links } from './links.js';

/** What this needs of a Checkout. */
interface FileSource {
  services: Services;
  links: Links;
  read(files: readonly string[]): Promise<RawFile[]>;
  wholeRepository(): Promise<{ root: FileSource; folder: string } | undefined>;
}

/**
 * Of files that are not on the disk, those that git has. Each kind is read in one batch, as a partial clone
 * has to fetch it. Throws MonofoError where git should have a file, and cannot supply it.
 */
export async function readMissing(
  checkout: FileSource,
  tree: Tree,
  files: readonly string[],
): Promise<RawFile[]> {
  const { git, disk, env } = checkout.services;
  let tracked = files.filter((file) => tree.files.has(file) && !tree.files.submodules.has(file));
  // A build is of a commit, whatever has happened to the disk. On a laptop, a deletion is a change.
  if (tracked.length > 0 && env.BUILDKITE !== 'true') {
    const sparse = await git.listSparse();
    tracked = tracked.filter((file) => sparse.has(file) || disk.readLink(file) !== undefined);
  }
  const [plain, links] = [
    tracked.filter((file) => !tree.isSymlink(file)),
    tracked.filter((file) => tree.isSymlink(file)),
  ];
  return [
    ...(await readFromGit(checkout, tree, plain)),
    ...(await readThroughLinks(checkout, tree, links)),
    ...(await readFromRoot(checkout, files.filter(isOutside))),
  ];
}

async function readFromGit(
  { services }: FileSource,
  tree: Tree,
  files: readonly string[],
): Promise<RawFile[]> {
  if (files.length === 0) return [];
  const unreadable = (file = '', why = 'it has no such object') =>
    failure(`${file} is not on the disk, and git could not supply it: ${why}`, 'Add it to the checkout.');
  const blobs = await services.git
    .readObjects(files.map((file) => tree.objectIdOf(file) ?? ''))
    .catch((error: unknown) => Promise.reject(unreadable(files[0], messageOf(error))));
  return files.map((file, index) => {
    const bytes = blobs[index];
    if (!bytes) throw unreadable(file);
    return { file, bytes };
  });
}

async function readThroughLinks(
  checkout: FileSource,
  tree: Tree,
  files: readonly string[],
): Promise<RawFile[]> {
  if (files.length === 0) return [];
  const links = await Promise.all(
    files.map(async (file) => ({ file, target: (await checkout.links.follow(tree, file)).target })),
  );
  const targets = links.flatMap(({ target }) => (isOutside(target) || tree.isSymlink(target) ? [] : target));
  // Only the root's checkout knows the links outside our folder.
  const leaving = links.flatMap(({ file, target }) => (isOutside(target) ? file : []));
  const found = [...(await checkout.read(targets)), ...(await readFromRoot(checkout, leaving))];
  const contents = new Map(found.map(({ file, bytes }) => [file, bytes]));
  return links.map(({ file, target }) => {
    const bytes = contents.get(target) ?? contents.get(file);
    if (bytes) return { file, bytes };
    throw failure(`${file} is a link to ${target}, which is no file here`, 'Mend the link, or remove it.');
  });
}

async function readFromRoot(checkout: FileSource, files: readonly string[]): Promise<RawFile[]> {
  const whole = files.length > 0 ? await checkout.wholeRepository() : undefined;
  if (!whole) return [];
  const names = new Map(files.map((file) => [posix.join(whole.folder, file), file]));
  const found = await whole.root.read([...names.keys()]);
  return found.map(({ file, bytes }) => ({ file: names.get(file) ?? file, bytes }));
}
