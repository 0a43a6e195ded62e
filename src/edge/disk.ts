import { lstatSync, readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { nameOf } from '../model/paths/name.js';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';

const NOT_THERE = ['ENOENT', 'ENOTDIR', 'EISDIR'];

/** The files in the folder that we run in. Each is described where it is implemented. */
export interface Disk {
  readIfThere(file: string): Buffer | undefined;
  readLink(file: string): string | undefined;
  walkFiles(folder: string): string[];
}

export function diskAt(cwd: string): Disk {
  return {
    readIfThere: (file) => readIfThere(cwd, file),
    readLink: (file) => readLink(cwd, file),
    walkFiles: (folder) => walkFiles(cwd, folder),
  };
}

/** Whether `nameOf` may have made this path from bytes that are not UTF-8. */
export function mayBeLatin1(path: string): boolean {
  return /[\x80-\xff]/.test(path) && !/[\u0100-\uffff]/.test(path);
}

function pathOnDisk(cwd: string, file: string): string | Buffer {
  const path = `${cwd}/${file}`;
  if (!mayBeLatin1(file) || lstatSync(path, { throwIfNoEntry: false })) return path;
  return Buffer.concat([Buffer.from(`${cwd}/`), Buffer.from(file, 'latin1')]);
}

/** Undefined where there is no such file. Throws MonofoError if there is, but it cannot be read. */
function readIfThere(cwd: string, file: string): Buffer | undefined {
  try {
    return readFileSync(pathOnDisk(cwd, file));
  } catch (error) {
    if (NOT_THERE.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw failure(`Cannot read ${file}: ${messageOf(error)}`, 'Check its permissions.');
  }
}

/** A file that the user asked for by name. Throws MonofoError. */
export function readNamed(cwd: string, file: string): Buffer {
  try {
    return readFileSync(resolve(cwd, file));
  } catch (error) {
    throw failure(`Cannot read ${file}: ${messageOf(error)}`, `Paths start from ${cwd}.`);
  }
}

/** Every file below a folder, whatever git thinks of it, outside `.git` and `node_modules`. */
function walkFiles(cwd: string, folder: string): string[] {
  const files: string[] = [];
  const prefixes = [Buffer.from(folder && `${folder}/`)];
  for (const prefix of prefixes) {
    for (const entry of entriesIn(Buffer.concat([Buffer.from(`${cwd}/`), prefix]))) {
      const path = Buffer.concat([prefix, entry.name]);
      if (!entry.isDirectory()) files.push(nameOf(path));
      else if (!['.git', 'node_modules'].includes(entry.name.toString()))
        prefixes.push(Buffer.concat([path, Buffer.from('/')]));
    }
  }
  return files;
}

function entriesIn(folder: Buffer) {
  try {
    return readdirSync(folder, { withFileTypes: true, encoding: 'buffer' });
  } catch (error) {
    if (NOT_THERE.includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw failure(`Cannot list ${nameOf(folder)}: ${messageOf(error)}`, 'Check its permissions.');
  }
}

/** What a symbolic link says. Undefined where there is none. */
function readLink(cwd: string, file: string): string | undefined {
  try {
    return readlinkSync(pathOnDisk(cwd, file));
  } catch {
    return undefined;
  }
}

export function assertFolder(path: string): void {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw failure(`There is no folder ${path}`, 'Check the path.');
  }
}
