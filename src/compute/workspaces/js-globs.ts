import { posix } from 'node:path';
import { minimatchPackage } from '../../model/packages.cjs';
import { escapeGlob, expandBraces, literalOf, wildcardGlob } from '../../model/paths/glob.js';
import { fromRoot } from '../../model/paths/pattern.js';
import type { Problem } from '../../model/problems/problem.js';
import { isMap } from '../../model/yaml/value.js';
import { type RawFile, readOnlyDocument } from '../config/document.js';
import { checkedPattern, Fields } from '../config/fields.js';
import type { PackageJson } from './package-json.js';

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml';

/** `yarn` is Yarn 2 and later. No two of them read a list of globs alike. */
export type PackageManager = 'npm' | 'yarn-classic' | 'yarn' | 'pnpm';

/** Which folders a list of globs makes workspaces, if they hold a package. */
export interface WorkspaceGlobs {
  includes(dir: string): boolean;
  mayIncludeWithin(dir: string): boolean;
}

/** One alternative of one glob. */
interface Entry {
  negated: boolean;
  /** The whole glob, with its braces. */
  written: string;
  path: string;
  matches(dir: string): boolean;
}

export function packageManagerOf(
  root: PackageJson | undefined,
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
export function manifestGlobs({ dir, fields }: PackageJson, manager: PackageManager): WorkspaceGlobs {
  return isMap(fields.get('workspaces'))
    ? readGlobs(fields.map('workspaces'), 'packages', dir, manager)
    : readGlobs(fields, 'workspaces', dir, manager);
}

export function pnpmGlobs(file: RawFile, problems: Problem[]): WorkspaceGlobs {
  const { source, value } = readOnlyDocument(file, problems);
  const fields = new Fields(isMap(value) ? value : {}, { source, path: [] }, problems);
  return readGlobs(fields, 'packages', '.', 'pnpm');
}

function readGlobs(fields: Fields, key: string, dir: string, manager: PackageManager): WorkspaceGlobs {
  const entries = fields
    .texts(key)
    .flatMap((glob) => checkedPattern(glob, fields.problems, () => compile(glob.text, dir, manager)) ?? []);
  const kept = manager === 'npm' ? settledByNpm(entries) : entries;
  const [wanted, negations] = [kept.filter(({ negated }) => !negated), kept.filter(({ negated }) => negated)];
  const finds = (entry: Entry, folder: string) =>
    entry.matches(folder) &&
    !isInstalled(folder, entry, manager) &&
    (manager !== 'yarn' || isReachedByYarn(folder, entry, kept));
  return {
    includes: (folder) =>
      wanted.some((entry) => finds(entry, folder)) && !negations.some((entry) => entry.matches(folder)),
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
  const written = body.replace(/^\.?\/+/, '');
  const dot = negated && manager !== 'pnpm';
  return expandBraces(body).map((alternative) => {
    const path = fromRoot(`${escapeGlob(dir)}/${alternative}`).replace(/\/$/, '');
    return { negated, written, path, matches: matcherOf(path, dot) };
  });
}

/** The usual shapes, `a/b`, `a/*` and `a/**`, do without minimatch, which is slow to load. */
function matcherOf(path: string, dot: boolean): (folder: string) => boolean {
  const [, start, stars = ''] = /^([\w@][\w@./-]*?)(\/\*\*?)?$/.exec(path) ?? [];
  if (start !== undefined) {
    const name = dot ? '/[^/]+' : '/[^./][^/]*';
    const rest = new RegExp(stars === '' ? '^$' : `^(${name})${stars === '/**' ? '*' : ''}$`);
    return (folder) => folder.startsWith(start) && rest.test(folder.slice(start.length));
  }
  const options = { dot, nobrace: true, nocomment: true, nonegate: true };
  // With the file's name at its end, `a/**` finds `a` itself too.
  const glob = new (minimatchPackage().Minimatch)(`${path}/package.json`, options);
  return (folder) => glob.match(`${folder}/package.json`);
}

/** npm holds a glob's text against each negation. Of two that clash, it drops the earlier. */
function settledByNpm(entries: readonly Entry[]): Entry[] {
  const clash = (glob: Entry, negation: Entry) =>
    !glob.negated && negation.negated && minimatchPackage().minimatch(glob.written, negation.written);
  const left = entries.filter((entry, index) => !entries.slice(index).some((later) => clash(later, entry)));
  return left.filter((entry) => !left.some((other) => clash(entry, other)));
}

/** Yarn searches below a glob's fixed start, and does not enter a folder that a negation names. */
function isReachedByYarn(folder: string, { path }: Entry, entries: readonly Entry[]): boolean {
  if (literalOf(path) !== undefined) return true;
  // One glob that starts with a wildcard makes it search for all from the root.
  const isFromRoot = entries.some(
    (one) => !one.negated && literalOf(one.path.replace(/\/.*/, '')) === undefined,
  );
  const start = isFromRoot ? 0 : wildcardGlob(path).prefix.length;
  const closed = entries.filter((one) => one.negated && literalOf(posix.basename(one.path)) !== undefined);
  for (
    let above = posix.dirname(folder);
    above !== '.' && above.length > start;
    above = posix.dirname(above)
  ) {
    if (closed.some((negation) => negation.matches(above))) return false;
  }
  return folder.length > start;
}

function isInstalled(folder: string, { path }: Entry, manager: PackageManager): boolean {
  const segments = folder.split('/');
  if (manager === 'pnpm' && segments.includes('bower_components')) return true;
  return segments.includes('node_modules') && !(manager.startsWith('yarn') && path.includes('node_modules'));
}
