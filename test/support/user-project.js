import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tempDir } from './cleanup.js';
import { minimalEnv } from './environment.js';
import { run } from './run.js';

const ours = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Puts the built package in a folder's node_modules. A copy, as jest would transform what is behind a link. */
export function installLibrary(dir) {
  for (const path of ['package.json', 'dist']) {
    cpSync(ours(path), join(dir, 'node_modules/monofo-ts', path), { recursive: true });
  }
}

/** Runs jest as that project's owner would, and gives its summary, or all its output if it failed. */
export async function jestIn(cwd, files, env) {
  const args = [ours('node_modules/jest/bin/jest.js'), '--runInBand', `--cacheDirectory=${tempDir('jest')}`];
  const { code, stderr } = await run(process.execPath, [...args, ...files], {
    cwd,
    env: { ...minimalEnv, ...env },
  });
  return code === 0 ? /^Tests: +(.*)/m.exec(stderr)[1] : stderr;
}
