import { posix } from 'node:path';
import type { Services } from '../edge/services.js';
import type { Tree } from '../model/paths/tree.js';

/** As in Linux. */
const MAX_LINKS = 40;

/** Follows symbolic links. Git supplies those that are not on disk. */
export class Links {
  private inGit: Promise<Map<string, string | undefined>> | undefined;

  constructor(private readonly services: Services) {}

  /** Where a path leads, and each link on the way. */
  async follow(tree: Tree, file: string): Promise<{ target: string; links: string[] }> {
    const { disk, cwd } = this.services;
    const links: string[] = [];
    const ahead = file.split('/');
    let target = '.';
    for (let name = ahead.shift(); name !== undefined && links.length < MAX_LINKS; name = ahead.shift()) {
      const path = posix.join(target, name);
      const text =
        disk.readLink(path) ??
        (tree.isSymlink(path) ? (await (this.inGit ??= this.readAll(tree))).get(path) : undefined);
      if (text === undefined) {
        target = path;
      } else {
        links.push(path);
        const relative = text.startsWith('/') ? posix.relative(posix.resolve(cwd, target), text) : text;
        ahead.unshift(...relative.split('/'));
      }
    }
    return { target, links };
  }

  /** All at once, as a partial clone has to fetch them. */
  private async readAll(tree: Tree): Promise<Map<string, string | undefined>> {
    const paths = [...tree.files.links];
    const blobs = await this.services.git.readObjects(paths.map((path) => tree.objectIdOf(path) ?? ''));
    return new Map(paths.map((path, index) => [path, blobs[index]?.toString()]));
  }
}
