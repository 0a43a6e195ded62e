import { append } from '../graph/multimap.js';
import type { Glob } from './glob.js';

/** Building an index costs about this many passes over all paths. */
const SCANS_BEFORE_INDEXING = 6;

/** Paths in sorted order. An array will do. */
export interface PathList {
  readonly length: number;
  at(index: number): string | undefined;
  /** The indices of all paths that have this text in them, and perhaps of others. */
  mayContain?(part: string): number[];
}

/** Narrows the paths that a glob without a long prefix has to try. It indexes them once that pays. */
export class PathIndex {
  private scans = 0;
  private readonly byPart = new Map<string, number[] | undefined>();
  private bySegment: Map<string, number[]> | undefined;
  private byExtension: Map<string, number[]> | undefined;

  constructor(private readonly list: PathList) {}

  /** Undefined where it may be any. */
  candidates({ segment, extension, part }: Glob): number[] | undefined {
    if ((segment ?? extension) === undefined || this.scans++ < SCANS_BEFORE_INDEXING) {
      if (!part) return undefined;
      if (!this.byPart.has(part)) this.byPart.set(part, this.list.mayContain?.(part));
      return this.byPart.get(part);
    }
    return segment === undefined
      ? ((this.byExtension ??= indexExtensions(this.list)).get(extension ?? '') ?? [])
      : ((this.bySegment ??= indexSegments(this.list)).get(segment) ?? []);
  }
}

function indexExtensions(list: PathList): Map<string, number[]> {
  const index = new Map<string, number[]>();
  for (let position = 0; position < list.length; position++) {
    const path = list.at(position) ?? '';
    append(index, path.slice(path.lastIndexOf('.')), position);
  }
  return index;
}

function indexSegments(list: PathList): Map<string, number[]> {
  const index = new Map<string, number[]>();
  const listOf = (segment: string) => index.get(segment) ?? index.set(segment, []).get(segment) ?? [];
  // Neighbours mostly share their folder, which is then split only once.
  let folder: string | undefined;
  let folderLists: number[][] = [];
  for (let position = 0; position < list.length; position++) {
    const path = list.at(position) ?? '';
    const nameStart = path.lastIndexOf('/') + 1;
    if (path.slice(0, nameStart) !== folder) {
      folder = path.slice(0, nameStart);
      folderLists = [...new Set(folder.split('/').slice(0, -1))].map(listOf);
    }
    for (const positions of folderLists) positions.push(position);
    const named = listOf(path.slice(nameStart));
    if (named.at(-1) !== position) named.push(position);
  }
  return index;
}
