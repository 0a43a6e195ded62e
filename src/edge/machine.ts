import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import type { Machine } from '../compute/config/settings.js';
import { rootAbove } from './git/location.js';
import type { Host } from './host.js';

/** What generated steps can count on, if their agent is like ours. */
export function inspectMachine({ cwd, env }: Pick<Host, 'cwd' | 'env'>): Machine {
  // With its links unresolved, as it would stand on the PATH.
  const root = rootAbove(cwd) ?? cwd;
  // A folder in the checkout, or one that npx or a package manager has added, is not on another job's PATH.
  const isAgents = (folder: string) =>
    isAbsolute(folder) &&
    !`${folder}/`.startsWith(`${root}/`) &&
    !/node_modules[\\/]\.bin|[\\/]xfs-\w+$/.test(folder);
  return {
    hasHooks: existsSync(join(root, '.buildkite/hooks')),
    isInstalled: (env.PATH ?? '')
      .split(delimiter)
      .some((one) => isAgents(one) && isProgram(join(one, 'monofo-ts'))),
  };
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
