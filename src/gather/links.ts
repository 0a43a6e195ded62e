import { posix } from 'node:path';
import type { Services } from '../edge/services.js';
import type { Tree } from '../model/paths/tree.js';

/** As in Linux. */
const MAX_LINKS = 40;

/** Where a path leads, and each symbolic link on the way. Git supplies those that are not on disk. */
export async function followLinks(services: Services, tree: Tree, file: string) {
  const links: string[] = [];
  const ahead = file.split('/');
  let target = '.';
  for (let name = ahead.shift(); name !== undefined && links.length < MAX_LINKS; name = ahead.shift()) {
    const path = posix.join(target, name);
    const text =
      services.disk.readLink(path) ??
      (tree.isSymlink(path) ? (await services.git.readBlobs('', [path]))[0]?.toString() : undefined);
    if (text === undefined) {
      target = path;
    } else {
      links.push(path);
      ahead.unshift(
        ...(text.startsWith('/') ? posix.relative(posix.resolve(services.cwd, target), text) : text).split(
          '/',
        ),
      );
    }
  }
  return { target, links };
}
