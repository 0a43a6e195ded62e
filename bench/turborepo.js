// node bench/turborepo.js [--size N]... [--runs N] [--clone FOLDER]...
// A clone is a JS workspace that has a turbo.json and a template for monofo-ts.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { minimalEnv } from '../test/support/environment.js';
import { closedEndpoint } from '../test/support/loopback.js';
import { createRepo } from '../test/support/repo.js';
import { componentsOf, filesOf, SHAPES } from './shapes.js';
import { here, MONOFO, succeed, timeInTurn } from './timing.js';

const { values: options } = parseArgs({
  options: {
    size: { type: 'string', multiple: true, default: ['20', '200'] },
    clone: { type: 'string', multiple: true, default: [] },
    runs: { type: 'string', default: '15' },
  },
});
const env = {
  ...minimalEnv,
  TURBO_TELEMETRY_DISABLED: '1',
  DO_NOT_TRACK: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
  TURBO_API: closedEndpoint,
  TURBO_DANGEROUSLY_DISABLE_PACKAGE_MANAGER_CHECK: '1',
  COREPACK_ENABLE_NETWORK: '0',
};
const QUERY = '{ affectedPackages(base: "HEAD~1") { items { path } } }';
const turbo = findTurbo();

console.log('| Workspace | Packages | Affected | monofo-ts | Turborepo | Ratio | `node -e 0` |');
console.log('|---|--:|--:|--:|--:|--:|--:|');
for (const size of options.size.map(Number)) await compare('Generated', generate(size));
for (const folder of options.clone) await compare(basename(folder), folder);

async function compare(name, cwd) {
  const ours = (...flags) =>
    succeed(process.execPath, [MONOFO, 'plan', '--base', 'HEAD~1', ...flags], { cwd, env });
  const theirs = () => succeed(turbo, ['--skip-infer', 'query', QUERY], { cwd, env });
  const { components } = JSON.parse((await ours('--json')).stdout);
  const affected = components.filter(({ run }) => run).map((one) => one.name);
  const { items } = JSON.parse((await theirs()).stdout).data.affectedPackages;
  // Turborepo also names the root, whose path is empty.
  assert.deepEqual(affected.sort(), items.flatMap(({ path }) => path || []).sort());

  const node = () => succeed(process.execPath, ['-e', '0'], { cwd, env });
  const [our, their, start] = await timeInTurn(Number(options.runs), ours, theirs, node);
  const figures = [`${our.toFixed()} ms`, `${their.toFixed()} ms`, `${(our / their).toFixed(1)} ×`];
  console.log(
    `| ${[name, components.length, affected.length, ...figures, `${start.toFixed()} ms`].join(' | ')} |`,
  );
}

/** An npm workspace whose packages form a tree. The last commit changes the second, and so its descendants. */
function generate(size) {
  const members = componentsOf(SHAPES.usual, size);
  const manifestOf = ({ name, parent }) => ({
    name,
    version: '1.0.0',
    dependencies: parent && { [parent]: '*' },
  });
  const root = { name: 'root', workspaces: ['packages/*'] };
  const locked = members.flatMap((one) => [
    [`packages/${one.name}`, manifestOf(one)],
    [`node_modules/${one.name}`, { resolved: `packages/${one.name}`, link: true }],
  ]);
  const repo = createRepo({
    'package.json': { ...root, packageManager: 'npm@10.8.2' },
    'package-lock.json': { lockfileVersion: 3, packages: { '': root, ...Object.fromEntries(locked) } },
    'turbo.json': { tasks: { test: {} } },
    '.gitignore': '.turbo',
    '.buildkite/monofo.yml': { version: 2 },
    '.buildkite/pipeline.test.yml': {
      monorepo: { for_each: 'workspaces', name: '{{each.dir}}' },
      steps: [{ key: '{{each.id}}', command: 'npm test --workspace {{each.dir}}' }],
    },
    ...Object.fromEntries(members.map((one) => [`packages/${one.name}/package.json`, manifestOf(one)])),
    ...Object.fromEntries(members.flatMap(filesOf).map((path) => [path, `// ${path}\n`])),
  });
  repo.commit({ [filesOf(members[1])[0]]: 'changed\n' });
  return repo.dir;
}

/** The native program, without the script that npm would start it through. */
function findTurbo() {
  const platform = `${process.platform}-${process.arch === 'x64' ? '64' : process.arch}`;
  try {
    return createRequire(here('tools/')).resolve(`@turbo/${platform}/bin/turbo`);
  } catch (error) {
    throw new Error('Turborepo is not installed. Run: npm ci --prefix bench/tools', { cause: error });
  }
}
