import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { isMap } from '../../model/yaml/value.js';
import type { Instance } from './component.js';
import { type Manifest, packageNameOf } from './manifest.js';
import { PNPM_WORKSPACE_FILE } from './workspace-globs.js';

/** These decide what gets installed, so a change to any of them changes every workspace. */
export const WORKSPACE_ROOT_FILES = [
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
];
const DEPENDENCY_KEYS = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'];
const ROOT = '.';

/** The workspaces, each with what it depends on. */
export function workspaceInstances(manifests: readonly Manifest[], rootName: string | undefined): Instance[] {
  const byName = groupBy(manifests, packageNameOf);
  const dirs = new Set(manifests.map(({ dir }) => dir));
  const ownerOf = (path: string): string =>
    path === ROOT || dirs.has(path) ? path : ownerOf(posix.dirname(path));
  return manifests.map((manifest) => {
    const [upstream, linked, outside] = [new Set<string>(), new Set<string>(), new Set<string>()];
    for (const [key, range] of dependenciesOf(manifest)) {
      // The range is not compared with the version: to run too much is the smaller harm.
      for (const name of [key, ...aliasIn(range)]) {
        const found = byName.get(name);
        for (const { dir } of found ?? []) upstream.add(dir);
        if (!found && name === rootName) linked.add(ROOT);
        else if (!found) outside.add(name);
      }
      for (const path of pathIn(range, manifest.dir)) {
        const owner = ownerOf(path);
        if (owner === ROOT || owner === manifest.dir) linked.add(path);
        else upstream.add(owner);
      }
    }
    upstream.delete(manifest.dir);
    const workspace = { upstream: [...upstream].sort(), linked: [...linked], outside: [...outside] };
    return { dir: manifest.dir, package: packageNameOf(manifest), workspace };
  });
}

function dependenciesOf({ fields }: Manifest): [name: string, range: string][] {
  return DEPENDENCY_KEYS.flatMap((key) => {
    const value = fields.get(key) ?? {};
    if (isMap(value)) return Object.entries(value);
    // Generators write `[]` for none, and package managers take it.
    if (!Array.isArray(value) || value.length > 0)
      fields.refuse(key, 'an object', 'Write { "name": "range" }.');
    return [];
  }).map(([name, range]) => [name, typeof range === 'string' ? range : '']);
}

/** The package that `npm:other@1` or `workspace:other@*` names. */
function aliasIn(range: string): string[] {
  return /^(?:npm:|workspace:(?=.+@))(@?[^@]+)/.exec(range)?.slice(1) ?? [];
}

/** Where `file:../other` and its kin lead, from the root, unless that is outside it. */
function pathIn(range: string, dir: string): string[] {
  const relative = /^(?:(?:file|link|portal):(?!\/)|(?:workspace:)?(?=\.))(.+)/.exec(range)?.[1];
  // Yarn's `workspace:packages/other` starts at the root, where a range starts with a digit or a symbol.
  const rooted = /^workspace:([\p{L}_@][^@]*)$/u.exec(range)?.[1];
  const written = relative === undefined ? rooted : `${dir}/${relative}`;
  const path = written === undefined ? '..' : posix.join(written, '.');
  return path === '..' || path.startsWith('../') ? [] : [path];
}
