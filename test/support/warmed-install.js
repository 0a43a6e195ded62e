import { cpSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from './cleanup.js';
import { minimalEnv } from './environment.js';
import { projectDir } from './installed.js';
import { createRepo } from './repo.js';
import { run } from './run.js';

/** A text in the bundle's main file. */
export const REAL = 'Cannot write the result';
export const repo = createRepo({
  'a/pipeline.yml': { monorepo: { matches: true }, steps: [{ command: 'make' }] },
});

/** An install of its own, with a home in which it has run twice. */
export async function warmed(HOME = tempDir('home'), node = process.execPath) {
  const install = tempDir('install');
  for (const name of ['bin', 'dist'])
    cpSync(join(projectDir, name), join(install, name), { recursive: true });
  const start = (args, env) =>
    run(node, [join(install, 'bin/monofo-ts.js'), ...args], {
      cwd: repo.dir,
      env: { ...minimalEnv, HOME, ...env },
    });
  const first = await start(['pipeline']);
  expect(first).toMatchObject({ code: 0, stdout: expect.stringContaining('make') });
  await start(['pipeline']);
  const version = (await run(node, ['--version'], { env: minimalEnv })).stdout.trim();
  const root = join(HOME, '.cache/monofo-ts/code');
  const folder = join(
    root,
    readdirSync(root).find((name) => name.includes(`-${version}-`)),
  );
  const entry = readdirSync(folder)
    .map((name) => join(folder, name))
    .find((path) => readFileSync(path).includes(REAL));
  const source = entry.replace(folder, join(install, 'dist'));
  /** Whether a run, which must give the same result, takes the entry: one that does not writes it anew. */
  const isUsed = async (env) => {
    utimesSync(entry, 1, 1);
    expect(await start(['pipeline'], env)).toEqual(first);
    return statSync(entry).mtimeMs === 1000;
  };
  return { first, install, start, isUsed, root, folder, entry, source };
}
