import { PathSet } from '../../model/paths/path-set.js';
import { artifactName, filesOf } from '../config/artifact.js';
import type { Catalog } from '../config/catalog.js';
import { baseEnv, expandIfSound, scopeAfter } from '../config/env-scope.js';
import type { Artifact } from '../config/supply.js';
import type { Base } from './base.js';

export interface StoredArtifact {
  path: string;
  size: number;
}

/** The artifacts that a build still has. */
export class Listing {
  readonly files: PathSet;
  readonly sizes = new Map<string, number>();
  /** Paths that several of its jobs uploaded. */
  readonly repeated = new Set<string>();

  constructor(artifacts: readonly StoredArtifact[]) {
    for (const { path, size } of artifacts) {
      if (this.sizes.has(path)) this.repeated.add(path);
      this.sizes.set(path, Math.max(size, this.sizes.get(path) ?? 0));
    }
    this.files = PathSet.of(this.sizes.keys());
  }
}

/** By build id. Where there was no agent to ask, a build has none, and is taken to have everything. */
export type Listings = ReadonlyMap<string, Listing | undefined>;

/** An artifact to bring into this build. */
export interface Copy {
  buildId: string;
  name: string;
  /** What the build's listing shows the name to be, if there is a listing. */
  found?: 'file' | 'repeated-file' | 'folder' | 'glob';
  /** The files that it stands for, if there is a listing. */
  files?: StoredArtifact[];
}

/** Undefined where the build no longer has it. */
export function findCopy(name: string, buildId: string, listings: Listings): Copy | undefined {
  const listing = listings.get(buildId);
  if (!listing) return { buildId, name };
  const files = filesOf(name, listing.files).map((path) => ({ path, size: listing.sizes.get(path) ?? 0 }));
  const first = files[0]?.path;
  if (first === undefined) return undefined;
  if (first === name)
    return { buildId, name, files, found: listing.repeated.has(name) ? 'repeated-file' : 'file' };
  return { buildId, name, files, found: first.startsWith(name.replace(/\/?$/, '/')) ? 'folder' : 'glob' };
}

/** An artifact's name in a build that skips its producer, where `excluded_env` applies. */
export function skippedName(
  { name, written, component }: Artifact,
  { scope }: Catalog,
  base: Base | undefined,
): string {
  if (!written.includes('$')) return name;
  const { running, skipped } = component;
  const expanded = expandIfSound(
    written,
    scopeAfter({ ...scope, ...baseEnv(base) }, [running.env, skipped.env]),
  );
  return artifactName(expanded);
}
