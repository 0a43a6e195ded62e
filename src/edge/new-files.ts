import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { failure } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';

/** Creates all of the files or none, and replaces nothing. Throws MonofoError. */
export function createFiles(cwd: string, files: readonly { file: string; text: string }[]): void {
  const created: string[] = [];
  for (const { file, text } of files) {
    const path = join(cwd, file);
    try {
      mkdirSync(dirname(path), { recursive: true });
      closeSync(openSync(path, 'wx'));
      created.push(path);
      writeFileSync(path, text);
    } catch (error) {
      for (const ours of created) rmSync(ours);
      throw failure(`Cannot create ${file}: ${messageOf(error)}`, 'Nothing was written.');
    }
  }
}
