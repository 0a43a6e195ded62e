import type { RawFile } from '../compute/config/document.js';
import type { Services } from '../edge/services.js';
import { PathSet } from '../model/paths/path-set.js';
import type { Tree } from '../model/paths/tree.js';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';
import { followLinks } from './links.js';

/** The files in the folder that we run in. Asks git for them as soon as it is made. */
export class Checkout {
  /** Undefined where git cannot tell; every file on disk then counts as untracked. */
  readonly tree: Promise<Tree | undefined>;
  readonly untracked: Promise<PathSet>;
  /** Why there is no tree. */
  gitFault = '';

  constructor(readonly services: Services) {
    this.tree = services.git.readTree().catch((error: unknown) => {
      this.gitFault = messageOf(error);
      return undefined;
    });
    this.untracked = services.git
      .listUntracked()
      .catch(() => (services.signal.aborted ? [] : services.disk.walkFiles('')))
      .then((paths) => {
        const repositories = paths.filter((path) => path.endsWith('/')).map((path) => path.slice(0, -1));
        return PathSet.of(
          [...paths.filter((path) => !path.endsWith('/')), ...repositories],
          new Set(repositories),
        );
      });
    // Whoever awaits it gets the error; a run that has ended by then must not.
    this.untracked.catch(() => undefined);
  }

  /** Tracked or not, but not ignored. */
  async files(): Promise<PathSet> {
    const [tracked, untracked] = [(await this.tree)?.files, await this.untracked];
    if (!tracked || untracked.paths.length === 0) return tracked ?? untracked;
    return PathSet.of(
      [...tracked.paths, ...untracked.paths],
      new Set([...tracked.submodules, ...untracked.submodules]),
    );
  }

  /** What hashes are made from: the commit in Buildkite, and elsewhere the working tree. */
  async hashedTree(inBuildkite: boolean): Promise<Tree> {
    const tree = await this.tree;
    if (!tree) throw failure(`Hashes need a git repository: ${this.gitFault}`);
    return inBuildkite ? tree : this.services.git.readWorkingTree((await this.untracked).paths);
  }

  /** Those of the files that exist: on disk, or in git where a sparse checkout leaves them out. */
  async read(files: readonly string[]): Promise<RawFile[]> {
    const found = new Map(files.map((file) => [file, this.services.disk.readIfThere(file)]));
    const tree = await this.tree;
    const missing = files.filter((file) => !found.get(file) && tree?.files.has(file));
    if (tree && missing.length > 0) {
      const sparse = await this.services.git.listSparse();
      const wanted = missing.filter((file) => sparse.has(file) && !tree.isSymlink(file));
      const blobs = await this.services.git.readBlobs('', wanted);
      wanted.forEach((file, index) => {
        if (!blobs[index])
          throw failure(
            `${file} is not in this sparse checkout, and git could not supply it`,
            'Add it to the checkout.',
          );
        found.set(file, blobs[index]);
      });
      for (const link of missing.filter((file) => tree.isSymlink(file))) {
        const isDeleted = !sparse.has(link) && this.services.disk.readLink(link) === undefined;
        if (!isDeleted) found.set(link, await this.readThrough(link, tree));
      }
    }
    return [...found].flatMap(([file, bytes]) => (bytes ? [{ file, bytes }] : []));
  }

  /** The other paths whose change can change a file: where it links to, and the submodule that holds it. */
  async behind(file: string): Promise<string[]> {
    const tree = await this.tree;
    if (!tree || (tree.files.has(file) && !tree.isSymlink(file))) return [];
    const { target, links } = await followLinks(this.services, tree, file);
    const paths = [...links, target];
    const holders = [...tree.files.submodules].filter((dir) =>
      paths.some((path) => path.startsWith(`${dir}/`)),
    );
    return [...paths, ...holders].filter((path) => path !== file);
  }

  private async readThrough(link: string, tree: Tree): Promise<Buffer> {
    const { target } = await followLinks(this.services, tree, link);
    const [raw] = tree.isSymlink(target) ? [] : await this.read([target]);
    if (raw) return raw.bytes;
    throw failure(`${link} is a link to ${target}, which is no file here`, 'Mend the link, or remove it.');
  }
}
