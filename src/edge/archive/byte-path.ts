import { type Dirent, lstatSync, readdirSync, type Stats } from 'node:fs';

/** A path with one character for each of its bytes, so that a name which is not UTF-8 survives, and sorts as in C. */
export type BytePath = string;

export function bytePathOf(text: string): BytePath {
  return Buffer.from(text).toString('latin1');
}

export function bytesOf(path: BytePath): Buffer {
  return Buffer.from(path, 'latin1');
}

export function textOf(path: BytePath): string {
  return bytesOf(path).toString();
}

/** Of a link itself. Undefined where there is nothing. */
export function statsOf(path: BytePath): Stats | undefined {
  try {
    return lstatSync(bytesOf(path));
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw error;
  }
}

/** In order. None where there is no such folder. */
export function entriesOf(folder: BytePath): Dirent[] {
  try {
    const entries = readdirSync(bytesOf(folder), { withFileTypes: true, encoding: 'latin1' });
    return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (isAbsent(error)) return [];
    throw error;
  }
}

function isAbsent(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? '');
}
