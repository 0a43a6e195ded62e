import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  symlinkSync,
  unlinkSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { type BytePath, bytePathOf, bytesOf, entriesOf, statsOf, textOf } from './byte-path.js';

const OWNER_MAY_ALL = 0o700;

/**
 * Where downloads wait until they are whole. It lies in the working folder, so that they get into place by
 * being renamed, and do not fill a `/tmp` that is held in memory.
 */
export class Staging {
  private readonly root: string;

  constructor(private readonly cwd: string) {
    this.root = mkdtempSync(join(cwd, '.monofo-ts-'));
  }

  newFolder(): string {
    return mkdtempSync(`${this.root}/`);
  }

  /** Moves what a folder holds into the working folder, beside what is there. */
  moveIntoPlace(folder: string): void {
    moveContents(bytePathOf(folder), bytePathOf(this.cwd));
  }

  remove(): void {
    makeWritable(bytePathOf(this.root));
    rmSync(this.root, { recursive: true, force: true });
  }
}

function moveContents(from: BytePath, to: BytePath): void {
  for (const { name } of entriesOf(from)) move(`${from}/${name}`, `${to}/${name}`);
}

/** A link that is in the way is replaced and never followed, so nothing is written outside the working folder. */
function move(from: BytePath, to: BytePath): void {
  const [source, existing] = [statsOf(from), statsOf(to)];
  if (!source) return;
  const isLocked = unlock(from, source);
  if (source.isDirectory() && existing?.isDirectory()) {
    const wasLocked = unlock(to, existing);
    moveContents(from, to);
    if (wasLocked) chmodSync(bytesOf(to), existing.mode);
    return;
  }
  if (existing?.isDirectory()) {
    if (entriesOf(to).length > 0) throw new Error(`the folder ${textOf(to)} is in the way of a file or link`);
    rmdirSync(bytesOf(to));
  } else if (existing) {
    unlinkSync(bytesOf(to));
  }
  try {
    renameSync(bytesOf(from), bytesOf(to));
  } catch (error) {
    // A folder such as node_modules may be a volume of its own.
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
    copy(from, to, source);
  }
  if (isLocked) chmodSync(bytesOf(to), source.mode);
}

/** Only root may move or change a read-only folder, such as those of Go's module cache. Says whether it was one. */
function unlock(path: BytePath, stats: Stats): boolean {
  const isLocked = stats.isDirectory() && (stats.mode & OWNER_MAY_ALL) !== OWNER_MAY_ALL;
  if (isLocked) chmodSync(bytesOf(path), stats.mode | OWNER_MAY_ALL);
  return isLocked;
}

function copy(from: BytePath, to: BytePath, source: Stats): void {
  if (source.isSymbolicLink()) {
    symlinkSync(readlinkSync(bytesOf(from), 'buffer'), bytesOf(to));
    return;
  }
  if (source.isDirectory()) {
    mkdirSync(bytesOf(to), source.mode | OWNER_MAY_ALL);
    moveContents(from, to);
  } else if (source.isFile()) {
    copyFileSync(bytesOf(from), bytesOf(to));
  } else {
    throw new Error(`${textOf(to)} is a pipe or a device, and cannot be copied to another volume`);
  }
  utimesSync(bytesOf(to), source.atime, source.mtime);
}

function makeWritable(folder: BytePath): void {
  chmodSync(bytesOf(folder), OWNER_MAY_ALL);
  for (const entry of entriesOf(folder)) if (entry.isDirectory()) makeWritable(`${folder}/${entry.name}`);
}
