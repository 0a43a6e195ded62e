import { posix } from 'node:path';
import { readLink } from '../edge/disk.js';
import { readBlobs } from '../edge/git/files.js';
import type { Host } from '../edge/host.js';
import type { Tree } from '../model/paths/tree.js';

/** As in Linux. */
const MAX_LINKS = 40;

/** Where a path leads, and each symbolic link on the way. Git supplies those that are not on disk. */
export async function followLinks(host: Host, tree: Tree, file: string) {
  const links: string[] = [];
  const ahead = file.split('/');
  let target = '.';
  for (let name = ahead.shift(); name !== undefined && links.length < MAX_LINKS; name = ahead.shift()) {
    const path = posix.join(target, name);
    const text =
      readLink(host.cwd, path) ??
      (tree.isSymlink(path) ? (await readBlobs(host, '', [path]))[0]?.toString() : undefined);
    if (text === undefined) {
      target = path;
    } else {
      links.push(path);
      ahead.unshift(
        ...(text.startsWith('/') ? posix.relative(posix.resolve(host.cwd, target), text) : text).split('/'),
      );
    }
  }
  return { target, links };
}
