import { Minimatch } from 'minimatch';
import { escapeGlob, expandBraces, wildcardGlob } from '../../model/paths/glob.js';
import { fromRoot } from '../../model/paths/pattern.js';
import type { Problem } from '../../model/problems/problem.js';
import { isMap } from '../../model/yaml/value.js';
import { type RawFile, readOnlyDocument } from './document.js';
import { checkedPattern, Fields } from './fields.js';
import type { Manifest } from './manifest.js';

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml';

/** `yarn` is Yarn 2 and later. No two of them read a list of globs alike. */
export type PackageManager = 'npm' | 'yarn-classic' | 'yarn' | 'pnpm';

/** Which folders a list of globs makes workspaces, if they hold a package. */
export interface WorkspaceGlobs {
  includes(dir: string): boolean;
  mayIncludeWithin(dir: string): boolean;
}

interface Entry {
  negated: boolean;
  path: string;
  /** The folders before its first wildcard. */
  prefix: string;
  matches(dir: string): boolean;
}

export function packageManagerOf(
  root: Manifest | undefined,
  exists: (file: string) => boolean,
): PackageManager {
  const declared = root?.fields.get('packageManager');
  const [name, version = ''] = typeof declared === 'string' ? declared.split('@') : [];
  if (name === 'npm' || name === 'pnpm') return name;
  if (name === 'yarn') return version.startsWith('1.') ? 'yarn-classic' : 'yarn';
  if (exists(PNPM_WORKSPACE_FILE)) return 'pnpm';
  if (exists('.yarnrc.yml')) return 'yarn';
  return exists('yarn.lock') ? 'yarn-classic' : 'npm';
}

/** The `workspaces` of a package.json, in either form. */
export function manifestGlobs({ dir, fields }: Manifest, manager: PackageManager): WorkspaceGlobs {
  return isMap(fields.get('workspaces'))
    ? readGlobs(fields.map('workspaces'), 'packages', dir, manager)
    : readGlobs(fields, 'workspaces', dir, manager);
}

export function pnpmGlobs(file: RawFile, problems: Problem[]): WorkspaceGlobs {
  const { source, value } = readOnlyDocument(file, problems);
  const fields = new Fields(isMap(value) ? value : {}, { source, path: [] }, problems);
  return readGlobs(fields, 'packages', '', 'pnpm');
}

function readGlobs(fields: Fields, key: string, dir: string, manager: PackageManager): WorkspaceGlobs {
  const entries = fields
    .texts(key)
    .flatMap((glob) => checkedPattern(glob, fields.problems, () => compile(glob.text, dir, manager)) ?? []);
  const wanted = entries.filter(({ negated }) => !negated);
  // npm drops the whole of a negation once a later glob falls within it.
  const isUndone = (negation: Entry, index: number) =>
    manager === 'npm' && entries.slice(index).some(({ negated, path }) => !negated && negation.matches(path));
  const negations = entries.filter((entry, index) => entry.negated && !isUndone(entry, index));
  const isExcluded = (folder: string, from: Entry): boolean =>
    negations.some((negation) => negation.matches(folder)) ||
    // Yarn does not search an excluded folder.
    (manager === 'yarn' && folder.includes('/', from.prefix.length) && isExcluded(parentOf(folder), from));
  return {
    includes: (folder) =>
      wanted.some(
        (entry) =>
          entry.matches(folder) && !isInstalled(folder, entry, manager) && !isExcluded(folder, entry),
      ),
    mayIncludeWithin: (folder) =>
      wanted.some(({ path }) => wildcardGlob(`${path}/package.json`).mayMatchInside(folder)),
  };
}

function compile(text: string, dir: string, manager: PackageManager): Entry[] {
  const marks = /^!*/.exec(text)?.[0].length ?? 0;
  const negated = marks % 2 === 1;
  const body = manager === 'npm' ? text.slice(marks).replaceAll('\\', '/') : text.slice(marks);
  if (manager !== 'npm' && (marks > 1 || body.startsWith('/'))) return [];
  if (manager === 'yarn-classic' && negated) return [];
  return expandBraces(body).map((alternative) => {
    const path = fromRoot(`${escapeGlob(dir)}/${alternative}`).replace(/\/$/, '');
    // The others search for `a/**/package.json`, which finds `a` itself too.
    const tail = manager === 'yarn' && !negated ? '' : '/package.json';
    const dot = negated && manager !== 'pnpm';
    const glob = new Minimatch(path + tail, { dot, nobrace: true, nocomment: true, nonegate: true });
    return {
      negated,
      path,
      prefix: wildcardGlob(path).prefix,
      matches: (folder) => glob.match(folder + tail),
    };
  });
}

function isInstalled(folder: string, { path }: Entry, manager: PackageManager): boolean {
  const segments = folder.split('/');
  if (manager === 'pnpm' && segments.includes('bower_components')) return true;
  return segments.includes('node_modules') && !(manager.startsWith('yarn') && path.includes('node_modules'));
}

function parentOf(folder: string): string {
  return folder.slice(0, folder.lastIndexOf('/'));
}
