import { posix } from 'node:path';
import { groupBy } from '../../model/graph/multimap.js';
import { escapeGlob } from '../../model/paths/glob.js';
import { errorAt, messageOf, type Problem } from '../../model/problems/problem.js';
import { decodeText } from '../../model/yaml/decode.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import type { Instance } from './component.js';
import { type RawFile, readOnlyDocument } from './document.js';
import { checkedPattern, Fields } from './fields.js';
import { compileFolderPattern, type FolderPattern } from './folders.js';

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml';
/** A change to any of these changes every workspace. */
export const WORKSPACE_ROOT_FILES = [
  'package.json',
  'package-lock.json',
  'npm-shrinkwrap.json',
  'yarn.lock',
  '.yarnrc.yml',
  'pnpm-lock.yaml',
  PNPM_WORKSPACE_FILE,
];
const DEPENDENCY_KEYS = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'];

export type PackageManager = 'npm' | 'yarn' | 'pnpm';

export interface Manifest {
  /** Empty for the root. */
  dir: string;
  name: string | undefined;
  fields: Fields;
}

export function readManifest({ file, bytes }: RawFile, problems: Problem[]): Manifest {
  const source = { file, text: decodeText(bytes).text };
  let values: ValueMap = {};
  try {
    const parsed: unknown = JSON.parse(source.text);
    if (isMap(parsed)) values = parsed;
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    problems.push(errorAt({ source, offset }, 'Broken JSON', 'Check the commas, quotes and brackets.'));
  }
  return {
    dir: file.replace(/\/?package\.json$/, ''),
    name: typeof values.name === 'string' ? values.name : undefined,
    fields: new Fields(values, { source, path: [] }, problems),
  };
}

export function packageManagerOf(
  root: Manifest | undefined,
  exists: (file: string) => boolean,
): PackageManager {
  const declared = root?.fields.get('packageManager');
  const name = typeof declared === 'string' ? declared.split('@')[0] : undefined;
  if (name === 'npm' || name === 'yarn' || name === 'pnpm') return name;
  if (exists(PNPM_WORKSPACE_FILE)) return 'pnpm';
  return exists('yarn.lock') || exists('.yarnrc.yml') ? 'yarn' : 'npm';
}

/** The `workspaces` of a package.json, in either form. */
export function manifestPatterns({ dir, fields }: Manifest, manager: PackageManager): FolderPattern[] {
  const patterns = isMap(fields.get('workspaces'))
    ? folderPatterns(fields.map('workspaces'), 'packages', dir)
    : folderPatterns(fields, 'workspaces', dir);
  return manager === 'npm' ? patterns : negationsLast(patterns);
}

export function pnpmPatterns(file: RawFile, problems: Problem[]): FolderPattern[] {
  const { source, value } = readOnlyDocument(file, problems);
  const fields = new Fields(isMap(value) ? value : {}, { source, path: [] }, problems);
  const bower = compileFolderPattern('!**/bower_components/**', { dot: false });
  return negationsLast([...folderPatterns(fields, 'packages', ''), bower]);
}

function folderPatterns(fields: Fields, key: string, dir: string): FolderPattern[] {
  return fields.texts(key).flatMap((written) => {
    const text =
      dir === '' ? written.text : written.text.replace(/^!*/, (marks) => `${marks}${escapeGlob(dir)}/`);
    return checkedPattern(written, fields.problems, () => compileFolderPattern(text, { dot: false })) ?? [];
  });
}

/** Only npm lets a later pattern bring back what a negation took away. */
function negationsLast(patterns: FolderPattern[]): FolderPattern[] {
  return patterns.toSorted((a, b) => Number(a.negated) - Number(b.negated));
}

export function workspaceInstances(manifests: readonly Manifest[]): Instance[] {
  const byName = groupBy(manifests, packageNameOf);
  const dirs = new Set(manifests.map(({ dir }) => dir));
  return manifests.map((manifest) => {
    const upstream = new Set<string>();
    const outside: string[] = [];
    for (const [name, range] of DEPENDENCY_KEYS.flatMap((key) =>
      Object.entries(manifest.fields.map(key).values),
    )) {
      // The range is not compared with the version: to run too much is the smaller harm.
      const { alias, path } = targetOf(typeof range === 'string' ? range : '');
      const linked = path === undefined ? undefined : posix.join(manifest.dir, path, '.');
      const found = [...(byName.get(name) ?? []), ...(byName.get(alias ?? '') ?? [])].map(({ dir }) => dir);
      if (linked !== undefined && dirs.has(linked)) found.push(linked);
      for (const dir of found) upstream.add(dir);
      if (found.length === 0) outside.push(alias ?? name);
    }
    upstream.delete(manifest.dir);
    const workspace = { upstream: [...upstream].sort(), outside };
    return { dir: manifest.dir, package: packageNameOf(manifest), workspace };
  });
}

export function packageNameOf({ dir, name }: Manifest): string {
  return name ?? posix.basename(dir);
}

/** Where `workspace:other@*`, `npm:other@1` or `file:../other` points. */
function targetOf(range: string): { alias?: string | undefined; path?: string | undefined } {
  return {
    alias: /^(?:workspace|npm):(@?[^@]+)@/.exec(range)?.[1],
    path: /^(?:(?:file|link|portal):|(?:workspace:)?(?=\.))(.+)/.exec(range)?.[1],
  };
}
