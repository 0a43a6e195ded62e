import { PathSet } from '../../model/paths/path-set.js';
import { artifactName, filesOf } from '../config/artifact.js';
import type { Catalog } from '../config/catalog.js';
import { baseEnv, expandIfSound, scopeAfter } from '../config/env-scope.js';
import type { Artifact } from '../config/supply.js';
import type { Base } from './base.js';

/** The artifacts that a build still has. */
export class Listing {
  readonly files: PathSet;
  /** Paths that several of its jobs uploaded. */
  readonly repeated = new Set<string>();

  constructor(paths: readonly string[]) {
    const seen = new Set<string>();
    for (const path of paths) (seen.has(path) ? this.repeated : seen).add(path);
    this.files = PathSet.of(seen);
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
}

/** Undefined where the build no longer has it. */
export function findCopy(name: string, buildId: string, listings: Listings): Copy | undefined {
  const listing = listings.get(buildId);
  if (!listing) return { buildId, name };
  const [file] = filesOf(name, listing.files);
  if (file === undefined) return undefined;
  if (file === name) return { buildId, name, found: listing.repeated.has(file) ? 'repeated-file' : 'file' };
  return { buildId, name, found: file.startsWith(name.replace(/\/?$/, '/')) ? 'folder' : 'glob' };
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
