import { posix } from 'node:path';
import type { RawFile } from '../compute/config/document.js';
import type { Services } from '../edge/services.js';
import { isOutside, outsideNamer, pathToRoot } from '../model/paths/outside.js';
import { PathSet } from '../model/paths/path-set.js';
import type { Tree } from '../model/paths/tree.js';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';
import { Links } from './links.js';
import { readMissing } from './missing-files.js';

/** The whole repository, where we run in one of its folders. */
interface WholeRepository {
  root: Checkout;
  /** The way from the root to that folder, with a closing slash. */
  folder: string;
}

/** The files in the folder that we run in. Asks git for them as soon as it is made. */
export class Checkout {
  /** Undefined where git cannot tell; every file on disk then counts as untracked. */
  readonly tree: Promise<Tree | undefined>;
  readonly untracked: Promise<PathSet>;
  /** Why there is no tree. */
  gitFault = '';
  private allFiles: Promise<PathSet> | undefined;
  /** The components' inputs that start with `../`, once the components have been read. */
  outsideInputs: readonly string[] = [];
  readonly links: Links;
  private whole: Promise<WholeRepository | undefined> | undefined;

  constructor(readonly services: Services) {
    this.links = new Links(services);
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
  files(): Promise<PathSet> {
    return (this.allFiles ??= this.listFiles());
  }

  private async listFiles(): Promise<PathSet> {
    const [tracked, untracked] = [(await this.tree)?.files, await this.untracked];
    if (!tracked || untracked.paths.length === 0) return tracked ?? untracked;
    return PathSet.of(
      [...tracked.paths, ...untracked.paths],
      new Set([...tracked.submodules, ...untracked.submodules]),
      tracked.links,
    );
  }

  /** What hashes are made from: the commit in Buildkite, and elsewhere the working tree. It has the outside inputs. */
  async hashedTree(inBuildkite: boolean): Promise<Tree> {
    const tree = await this.tree;
    if (!tree) throw failure(`Hashes need a git repository: ${this.gitFault}`);
    const own = inBuildkite ? tree : await this.services.git.readWorkingTree((await this.untracked).paths);
    const outside = await this.outside();
    return outside ? own.including(await outside.root.hashedTree(inBuildkite), outside.namesOf) : own;
  }

  /** Undefined unless a component has inputs in the rest of the repository. */
  async outside() {
    const whole = this.outsideInputs.length > 0 ? await this.wholeRepository() : undefined;
    return whole && { ...whole, namesOf: outsideNamer(whole.folder, this.outsideInputs) };
  }

  /** Those of the files that exist: on disk, or else in git. */
  async read(files: readonly string[]): Promise<RawFile[]> {
    const found = new Map(files.map((file) => [file, this.services.disk.readIfThere(file)]));
    const tree = await this.tree;
    if (!tree && this.services.git.isSparse()) {
      throw failure(
        `This checkout is sparse, and git cannot say which files it leaves out: ${this.gitFault}`,
        'Components could be missed. Let git read the repository, or check it out in full.',
      );
    }
    const missing = files.filter((file) => !found.get(file));
    if (tree && missing.length > 0) {
      for (const { file, bytes } of await readMissing(this, tree, missing)) found.set(file, bytes);
    }
    return [...found].flatMap(([file, bytes]) => (bytes ? [{ file, bytes }] : []));
  }

  /** The other paths whose change can change a file: where it links to, and the submodule that holds it. */
  async pathsLeadingTo(file: string): Promise<string[]> {
    const tree = await this.tree;
    if (!tree || (tree.files.has(file) && !tree.isSymlink(file))) return [];
    const { target, links } = await this.links.follow(tree, file);
    const paths = [...links, target];
    const whole = paths.some(isOutside) ? await this.wholeRepository() : undefined;
    if (whole) {
      const fromRoot = await whole.root.pathsLeadingTo(posix.join(whole.folder, file));
      return fromRoot.flatMap((path) =>
        isOutside(path) ? [] : posix.relative(`/${whole.folder}`, `/${path}`),
      );
    }
    const holders = [...tree.files.submodules].filter((dir) =>
      paths.some((path) => path.startsWith(`${dir}/`)),
    );
    return [...paths, ...holders].filter((path) => path !== file);
  }

  /** Undefined where we run at the root. */
  wholeRepository(): Promise<WholeRepository | undefined> {
    return (this.whole ??= this.services.git.folderInRepository().then((folder) => {
      const up = pathToRoot(folder);
      return folder === '' ? undefined : { folder, root: new Checkout(this.services.at(up)) };
    }));
  }
}
