import { errorAt } from '../../model/problems/problem.js';
import { jsPackages } from './js-dependencies.js';
import {
  manifestGlobs,
  packageManagerOf,
  PNPM_WORKSPACE_FILE,
  pnpmGlobs,
  type WorkspaceGlobs,
} from './js-globs.js';
import { foldersWith } from './manifests.js';
import { type PackageJson, packageJsonsIn, packageNameOf, readPackageJson } from './package-json.js';
import { ROOT, type WorkspaceKind } from './workspace.js';

const npmReader = async () => (await import('../lock-files/npm.js')).npmLockReader();

/** The workspaces that npm, Yarn or pnpm would find. */
export const js: WorkspaceKind = {
  name: 'js',
  manifest: 'package.json',
  // Hashes hold them in this order.
  rootFiles: [
    'package.json',
    'package-lock.json',
    'npm-shrinkwrap.json',
    '.npmrc',
    'yarn.lock',
    '.yarnrc',
    '.yarnrc.yml',
    'pnpm-lock.yaml',
    '.pnpmfile.cjs',
    PNPM_WORKSPACE_FILE,
    'bun.lock',
    'bun.lockb',
  ],
  lockFiles: {
    'package-lock.json': npmReader,
    'npm-shrinkwrap.json': npmReader,
    'pnpm-lock.yaml': async () => (await import('../lock-files/pnpm.js')).pnpmLockReader(),
    'yarn.lock': async () => (await import('../lock-files/yarn.js')).yarnLockReader(),
  },
  includesRoot: false,
  innermostOwns: false,
  hint: `List them under "workspaces" in package.json, or "packages" in ${PNPM_WORKSPACE_FILE}.`,
  nameIn: (raw) => packageNameOf(readPackageJson(raw, [])),

  async read(snapshot, problems, { links }) {
    const [[root], [pnpm]] = await Promise.all([
      packageJsonsIn([ROOT], snapshot, problems),
      snapshot.read([PNPM_WORKSPACE_FILE]),
    ]);
    const manager = packageManagerOf(root, (file) => snapshot.files.has(file));
    const declared =
      manager === 'pnpm' ? pnpm && pnpmGlobs(pnpm, problems) : root && manifestGlobs(root, manager);

    const found = new Map<string, PackageJson>();
    const newFoldersWith = (name: string, globs: WorkspaceGlobs) =>
      foldersWith(name, snapshot, (dir) => globs.mayIncludeWithin(dir)).filter(
        (dir) => !found.has(dir) && globs.includes(dir),
      );
    const lists = declared ? [declared] : [];
    for (const globs of lists) {
      for (const manifest of await packageJsonsIn(
        newFoldersWith('package.json', globs),
        snapshot,
        problems,
      )) {
        found.set(manifest.dir, manifest);
        // Only Yarn lets a workspace declare workspaces of its own.
        if (manager === 'yarn' && manifest.fields.get('workspaces'))
          lists.push(manifestGlobs(manifest, manager));
      }
    }
    // pnpm takes these too, and to pass over them would leave a package untested.
    for (const name of manager === 'pnpm' ? ['package.yaml', 'package.json5'] : []) {
      for (const dir of declared ? newFoldersWith(name, declared) : [])
        problems.push(errorAt(undefined, `Cannot read ${dir}/${name}`, 'Turn it into a package.json.'));
    }
    const workspaces = [...found.values()];
    const copies =
      links === 'locked'
        ? await (await import('./js-locked-links.js')).registryCopies(workspaces, js, snapshot)
        : undefined;
    const packages = jsPackages(workspaces, root, copies);
    return { packages, rootDependencies: packages.find(({ dir }) => dir === ROOT)?.dependencies ?? [] };
  },
};
