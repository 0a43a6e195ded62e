import type { Instance, Written } from '../compute/config/component.js';
import { checkedPattern } from '../compute/config/fields.js';
import {
  compileFolderPattern,
  type FolderPattern,
  foldersOf,
  matchFolders,
} from '../compute/config/folders.js';
import {
  type Manifest,
  manifestPatterns,
  packageManagerOf,
  PNPM_WORKSPACE_FILE,
  pnpmPatterns,
  readManifest,
  workspaceInstances,
} from '../compute/config/workspaces.js';
import { errorAt, type Problem, type Source, warningAt } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';

const MANIFEST = '/package.json';

/** Finds the folders of each `for_each`. */
export class Instances {
  private folders: string[] | undefined;
  private workspaces: Instance[] | undefined;

  constructor(
    private readonly checkout: Checkout,
    private readonly problems: Problem[],
  ) {}

  async of(forEach: readonly Written[], template: Source): Promise<Instance[]> {
    const [first] = forEach;
    if (first?.text === 'workspaces' && forEach.length === 1) {
      this.workspaces ??= await this.findWorkspaces();
      const hint = `List them under "workspaces" in package.json, or "packages" in ${PNPM_WORKSPACE_FILE}.`;
      if (this.workspaces.length === 0)
        this.problems.push(errorAt(first.place, 'There are no workspaces', hint));
      return this.workspaces;
    }
    const patterns = forEach.flatMap(
      (written) =>
        checkedPattern(written, this.problems, () => compileFolderPattern(written.text, { dot: true })) ?? [],
    );
    const dirs = matchFolders(patterns, (this.folders ??= foldersOf(await this.checkout.files())));
    if (first && dirs.length === 0) {
      const hint = 'Write "workspaces", or a pattern for the folders themselves, such as "packages/*".';
      this.problems.push(warningAt(first.place, '"for_each" matches no folder', hint));
    }
    const manifests = template.text.includes('each.package') ? await this.manifestsIn(dirs) : [];
    const names = new Map(manifests.map(({ dir, name }) => [dir, name]));
    return dirs.map((dir) => ({ dir, package: names.get(dir) }));
  }

  private async findWorkspaces(): Promise<Instance[]> {
    const files = await this.checkout.files();
    const candidates = files.paths
      .filter((path) => path.endsWith(MANIFEST))
      .map((path) => path.slice(0, -MANIFEST.length));
    const [[root], [pnpm]] = await Promise.all([
      this.manifestsIn(['']),
      this.checkout.read([PNPM_WORKSPACE_FILE]),
    ]);
    const manager = packageManagerOf(root, (file) => files.has(file));
    const declared =
      manager === 'pnpm'
        ? pnpm && pnpmPatterns(pnpm, this.problems)
        : root && manifestPatterns(root, manager);

    const found = new Map<string, Manifest>();
    const lists: FolderPattern[][] = declared ? [declared] : [];
    for (const patterns of lists) {
      for (const manifest of await this.manifestsIn(
        matchFolders(patterns, candidates).filter((dir) => !found.has(dir)),
      )) {
        found.set(manifest.dir, manifest);
        // Only Yarn lets a workspace declare workspaces of its own.
        if (manager === 'yarn' && manifest.fields.get('workspaces'))
          lists.push(manifestPatterns(manifest, manager));
      }
    }
    return workspaceInstances([...found.values()]);
  }

  private async manifestsIn(dirs: readonly string[]): Promise<Manifest[]> {
    const files = await this.checkout.read(dirs.map((dir) => (dir === '' ? 'package.json' : dir + MANIFEST)));
    return files.map((file) => readManifest(file, this.problems));
  }
}
