import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { isMap } from '../../model/yaml/value.js';
import { type PackageJson, packageNameOf } from './package-json.js';
import { fileIn, type Package, ROOT } from './workspace.js';

const DEPENDENCY_KEYS = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'];

/**
 * Where a package gets a release from the registry in place of the workspace of that name, the folders of the
 * workspaces that this release loads in turn. Otherwise undefined.
 */
export type RegistryCopies = (dependant: PackageJson, workspace: PackageJson) => string[] | undefined;

/** The workspaces and the root, each with what it depends on. To depend on the root is to depend on every file. */
export function jsPackages(
  workspaces: readonly PackageJson[],
  root: PackageJson | undefined,
  copies?: RegistryCopies,
): Package[] {
  const byName = groupBy(workspaces, packageNameOf);
  const dirs = new Set(workspaces.map(({ dir }) => dir));
  const ownerOf = (path: string): string =>
    dirs.has(path) ? path : path === ROOT ? ROOT : ownerOf(posix.dirname(path));
  return [...(root ? [root] : []), ...workspaces].map((manifest) => {
    const [upstream, linked, external] = [new Set<string>(), new Set<string>(), new Set<string>()];
    const follow = (dir: string) => (dirs.has(dir) ? upstream : linked).add(dir);
    for (const { list, key, range } of dependenciesOf(manifest)) {
      for (const name of [key, ...aliasIn(range)]) {
        const found = byName.get(name);
        // A peer is whichever version others have installed.
        const mayBeCopy = list !== 'peerDependencies' && !/^(workspace|file|link|portal):/.test(range);
        for (const workspace of found ?? []) {
          const behindCopy = mayBeCopy ? copies?.(manifest, workspace) : undefined;
          if (behindCopy) external.add(name);
          for (const dir of behindCopy ?? [workspace.dir]) follow(dir);
        }
        if (!found && name === root?.name) linked.add(ROOT);
        else if (!found) external.add(name);
      }
      for (const path of pathIn(range, manifest.dir)) {
        const owner = ownerOf(path);
        if (owner === ROOT || owner === manifest.dir) linked.add(path);
        else upstream.add(owner);
      }
    }
    upstream.delete(manifest.dir);
    return {
      dir: manifest.dir,
      name: packageNameOf(manifest),
      isMember: true,
      files: [fileIn(manifest.dir, 'package.json')],
      dependencies: [...upstream].sort(),
      linked: [...linked],
      external: [...external],
    };
  });
}

function dependenciesOf({ fields }: PackageJson): { list: string; key: string; range: string }[] {
  return DEPENDENCY_KEYS.flatMap((list) => {
    const value = fields.get(list) ?? {};
    if (isMap(value))
      return Object.entries(value).map(([key, range]) => ({
        list,
        key,
        range: typeof range === 'string' ? range : '',
      }));
    // Generators write `[]` for none, and package managers take it.
    if (!Array.isArray(value) || value.length > 0)
      fields.refuse(list, 'an object', 'Write { "name": "range" }.');
    return [];
  });
}

/** The package that `npm:other@1` or `workspace:other@*` names. */
function aliasIn(range: string): string[] {
  return /^(?:npm:|workspace:(?=.+@))(@?[^@]+)/.exec(range)?.slice(1) ?? [];
}

/** Where `file:../other` and its kin lead, from the root. */
function pathIn(range: string, dir: string): string[] {
  const relative = /^(?:(?:file|link|portal):(?!\/)|(?:workspace:)?(?=\.))(.+)/.exec(range)?.[1];
  // Yarn's `workspace:packages/other` starts at the root, where a range starts with a digit or a symbol.
  const rooted = /^workspace:([\p{L}_@][^@]*)$/u.exec(range)?.[1];
  const written = relative === undefined ? rooted : `${dir}/${relative}`;
  return written === undefined ? [] : [posix.join(written, '.')];
}
