import type { Instance } from '../compute/config/component.js';
import { type Manifest, readManifest } from '../compute/config/manifest.js';
import {
  manifestGlobs,
  packageManagerOf,
  PNPM_WORKSPACE_FILE,
  pnpmGlobs,
  type WorkspaceGlobs,
} from '../compute/config/workspace-globs.js';
import { workspaceInstances } from '../compute/config/workspaces.js';
import type { PathSet } from '../model/paths/path-set.js';
import { errorAt, type Problem } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';

/** The workspaces that the repository's package manager would find, but for the root. */
export async function findWorkspaces(checkout: Checkout, problems: Problem[]): Promise<Instance[]> {
  const [files, [root], [pnpm]] = await Promise.all([
    checkout.files(),
    manifestsIn([''], checkout, problems),
    checkout.read([PNPM_WORKSPACE_FILE]),
  ]);
  const manager = packageManagerOf(root, (file) => files.has(file));
  const declared =
    manager === 'pnpm' ? pnpm && pnpmGlobs(pnpm, problems) : root && manifestGlobs(root, manager);

  const found = new Map<string, Manifest>();
  const lists = declared ? [declared] : [];
  for (const globs of lists) {
    const dirs = foldersWith('package.json', globs, files, checkout).filter((dir) => !found.has(dir));
    for (const manifest of await manifestsIn(dirs, checkout, problems)) {
      found.set(manifest.dir, manifest);
      // Only Yarn lets a workspace declare workspaces of its own.
      if (manager === 'yarn' && manifest.fields.get('workspaces'))
        lists.push(manifestGlobs(manifest, manager));
    }
  }
  // pnpm takes these too, and to pass over them would leave a package untested.
  for (const name of manager === 'pnpm' ? ['package.yaml', 'package.json5'] : []) {
    for (const dir of declared ? foldersWith(name, declared, files, checkout) : []) {
      if (!found.has(dir))
        problems.push(errorAt(undefined, `Cannot read ${dir}/${name}`, 'Turn it into a package.json.'));
    }
  }
  return workspaceInstances([...found.values()], root?.name);
}

/** The package.json of each folder that has one. */
export async function manifestsIn(
  dirs: readonly string[],
  checkout: Checkout,
  problems: Problem[],
): Promise<Manifest[]> {
  const files = await checkout.read(dirs.map((dir) => (dir === '' ? 'package.json' : `${dir}/package.json`)));
  return files.map((file) => readManifest(file, problems));
}

function foldersWith(name: string, globs: WorkspaceGlobs, files: PathSet, { services }: Checkout): string[] {
  const ending = `/${name}`;
  // Git does not list what is inside a submodule.
  const inSubmodules = [...files.submodules].flatMap((dir) =>
    globs.mayIncludeWithin(dir) ? services.disk.walkFiles(dir) : [],
  );
  return [files.paths, inSubmodules]
    .flatMap((paths) => paths.filter((path) => path.endsWith(ending)))
    .map((path) => path.slice(0, -ending.length))
    .filter((dir) => globs.includes(dir));
}
