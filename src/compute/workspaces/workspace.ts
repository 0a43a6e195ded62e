import type { PathSet } from '../../model/paths/path-set.js';
import type { Problem } from '../../model/problems/problem.js';
import type { RawFile } from '../config/document.js';
import type { LockReader } from '../lock-files/lock.js';

/** The folder that monofo-ts runs in. */
export const ROOT = '.';

/** The files of one commit, or of the working tree. */
export interface Snapshot {
  files: PathSet;
  /** Those of the files that exist. */
  read(files: readonly string[]): Promise<RawFile[]>;
  /** The files of a submodule, which git does not list. */
  filesInSubmodule(dir: string): string[];
}

/** All that we know of one package manager. No toolchain is run. */
export interface WorkspaceKind {
  /** As in `for_each: { workspaces: cargo }`. */
  name: string;
  /** The name of the file that makes a folder a package. */
  manifest: string;
  /** Inputs of every package: the root's manifest, lock files and toolchain settings. */
  rootFiles: readonly string[];
  /** Those of them that can be read package by package, each with a function that makes a reader for it. */
  lockFiles: Record<string, () => Promise<LockReader>>;
  /** Whether the root package gets a component unless `root` says otherwise. */
  includesRoot: boolean;
  /** Whether a file belongs to the innermost package alone, unless `innermost` says otherwise. */
  innermostOwns: boolean;
  /** The cure for a repository in which it finds no package. */
  hint: string;
  read(snapshot: Snapshot, problems: Problem[], options: WorkspaceOptions): Promise<Packages>;
  /** What other manifests call the package of this one. */
  nameIn(manifest: RawFile): string | undefined;
}

export interface Packages {
  packages: Package[];
  /** The folders of packages that the root gives to all the others. */
  rootDependencies: string[];
}

/** What a template may say of how its workspace is read. */
export interface WorkspaceOptions {
  /** Undefined leaves it to the kind. */
  innermost?: boolean | undefined;
  /** With `locked`, a JS dependency that the lock file takes from the registry is no link to its namesake. */
  links?: 'by-name' | 'locked';
}

export interface Workspace extends Packages {
  kind: WorkspaceKind;
  /** Whether a file belongs to the innermost package alone, or to those around it too. */
  innermostOwns: boolean;
}

export interface Package {
  dir: string;
  name: string;
  /** False for one that is only reached by a path. It gets no component. */
  isMember: boolean;
  /** Files that count whatever its `matches` says, its manifest first. */
  files: string[];
  /** The folders of the packages that it depends on. */
  dependencies: string[];
  /** Files and folders that it depends on, and that are no package. */
  linked: string[];
  /** The names of its dependencies from elsewhere. */
  external: string[];
}

export function fileIn(dir: string, name: string): string {
  return dir === ROOT ? name : `${dir}/${name}`;
}
