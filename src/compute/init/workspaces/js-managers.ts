import type { PathSet } from '../../../model/paths/path-set.js';
import { textOf } from '../../../model/yaml/value.js';
import { packageManagerOf } from '../../workspaces/js-globs.js';
import type { PackageJson } from '../../workspaces/package-json.js';

/** How to do things with a package manager, in a package's folder. */
export interface Manager {
  name: string;
  install: string;
  /** Runs a script, and succeeds where there is none. */
  runIfPresent(script: string): string;
  /** Builds the package after all that it depends on, where the manager can. */
  buildWithDependencies?: string;
}

export function managerOf(root: PackageJson | undefined, files: PathSet): Manager {
  const declared = textOf(root?.fields.get('packageManager')) ?? '';
  const has = (...names: string[]) => names.some((name) => files.has(name));
  switch (packageManagerOf(root, has)) {
    case 'pnpm':
      return {
        name: 'pnpm',
        install: `pnpm install${has('pnpm-lock.yaml') ? ' --frozen-lockfile' : ''}`,
        runIfPresent: (script) => `pnpm run --if-present ${script}`,
        buildWithDependencies: "pnpm --filter '{.}...' run --if-present build",
      };
    case 'yarn':
      return {
        name: 'yarn',
        install: `yarn install ${has('yarn.lock') ? '--immutable' : '--no-immutable'}`,
        runIfPresent: yarnIfPresent,
        // Before Yarn 4, this takes a plugin.
        ...(parseInt(declared.replace('yarn@', '')) >= 4 && {
          buildWithDependencies: 'yarn workspaces foreach --recursive --topological-dev run build',
        }),
      };
    case 'yarn-classic':
      return {
        name: 'yarn',
        install: `yarn install${has('yarn.lock') ? ' --frozen-lockfile' : ''}`,
        runIfPresent: yarnIfPresent,
      };
    case 'npm':
      return has('bun.lock', 'bun.lockb') && !has('package-lock.json') && !declared.startsWith('npm')
        ? {
            name: 'bun',
            install: 'bun install --frozen-lockfile',
            runIfPresent: (script) => `bun run --if-present ${script}`,
          }
        : {
            name: 'npm',
            install: has('package-lock.json', 'npm-shrinkwrap.json') ? 'npm ci' : 'npm install',
            runIfPresent: (script) => `npm run ${script} --if-present`,
          };
  }
}

/** Yarn has no flag for it. */
function yarnIfPresent(script: string): string {
  return `node -e 'process.exit(+!!require("./package.json").scripts?.["${script}"])' || yarn run ${script}`;
}
