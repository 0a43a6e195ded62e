import { isMap, Literal, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import type { RawFile } from '../config/document.js';

/** A lock file, as a graph. */
export interface Lock {
  /** Whatever concerns all packages, or is unknown to us. */
  settings: unknown;
  packages: Locked[];
  /** The repository's own packages, by their folders. */
  local: Map<string, Locked>;
}

/** A package in one resolution. */
export interface Locked {
  name: string;
  version: string;
  /** Equal for the same version, source, integrity and patch, wherever it is installed. */
  identity: string;
  dependencies: Locked[];
  /** Of its identity and of all below it. `digestOf` fills it in. */
  digest: string | undefined;
}

/** What a lock file leaves to the manifests, as they were in the same commit. */
export interface Manifests {
  packages: readonly { dir: string; name: string }[];
  /** Those of the files that exist. */
  read(files: readonly string[]): Promise<RawFile[]>;
}

/** For the revisions of one file, of which it may keep something. Throws at anything that it does not understand. */
export type LockReader = (text: string, manifests: Manifests) => Lock | Promise<Lock>;

/** Its message says why a lock file counts as a whole. */
export class Unreadable extends Error {}

/** The version of a local package is its manifest's business, and is left out. */
export function localPackage(dir: string, name = dir): Locked {
  return lockedPackage(name, dir, `local ${dir}`);
}

export function lockedPackage(name: string, version: string, identity: string): Locked {
  return { name, version, identity, dependencies: [], digest: undefined };
}

export function mapIn(value: Value | undefined, what: string): ValueMap {
  if (value === undefined || value === null) return {};
  if (!isMap(value)) throw new Unreadable(`${what} is no map`);
  return value;
}

export function listIn(value: Value | undefined, what: string): Value[] {
  if (value !== undefined && !Array.isArray(value)) throw new Unreadable(`${what} is no list`);
  return value ?? [];
}

/** A scalar as it is written: `1.10` is a version, and no number. */
export function written(value: Value | undefined): string {
  return value instanceof Literal ? value.source : (textOf(value) ?? '');
}

/** What is left of a map is compared whole, so that a key that we do not know still counts. */
export function without(map: ValueMap, keys: readonly string[]): ValueMap {
  const rest: ValueMap = {};
  for (const key in map) if (!keys.includes(key)) rest[key] = map[key] ?? null;
  return rest;
}

export function repeatedEntry(): Unreadable {
  return new Unreadable('an entry stands twice');
}

export function unknownVersion(version: Value | undefined): Unreadable {
  return new Unreadable(
    version === undefined
      ? 'it states no version'
      : `its version, ${written(version)}, is not one that we know`,
  );
}

/** `@scope/name` and `1.0.0`, from `@scope/name@1.0.0`. */
export function splitAtVersion(text: string): [name: string, rest: string] {
  const name = nameIn(text);
  return [name, text.slice(name.length + 1)];
}

/** `@scope/name`, from `@scope/name@1.0.0`. */
export function nameIn(text: string): string {
  const at = text.indexOf('@', 1);
  return at < 0 ? text : text.slice(0, at);
}
