import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { repoFromFixture } from './repo.js';

/** The shop as a user of monofo would have it: no `version: 2`, and steps that name each other across files. */
export function monofoShop() {
  const repo = repoFromFixture('shop');
  const folder = join(repo.dir, '.buildkite');
  rmSync(join(folder, 'monofo.yml'));
  cpSync(fileURLToPath(new URL('monofo-shop', import.meta.url)), folder, { recursive: true });
  repo.commit({}, 'Write the components as for monofo');
  return repo;
}
