// Real package managers install a workspace from a registry on loopback. After each new release there, the packages
// that run must be those for which Node would now load other code.
import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tempDir } from '../support/cleanup.js';
import { minimalEnv } from '../support/environment.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';
import { afterCommit, forEach } from '../support/workspaces.js';
import { startRegistry } from './npm-registry.js';

const installed = (path) => ['node', fileURLToPath(new URL(`node_modules/${path}`, import.meta.url))];
const PATCH = 'p/patch/patched.patch';
const patchTo = (text) =>
  `diff --git a/index.js b/index.js\n--- a/index.js\n+++ b/index.js\n@@ -1 +1 @@\n-plain\n+${text}\n`;

const npm = (version) => ({
  command: ['npm', 'install', `--lockfile-version=${version}`],
  lock: ['package-lock.json', `"lockfileVersion": ${version}`],
  root: { overrides: { forced: '^2.0.0' } },
});
const pnpm = (folder, version, catalog) => ({
  command: [...installed(`${folder}/bin/pnpm.cjs`), 'install', '--no-frozen-lockfile'],
  lock: ['pnpm-lock.yaml', `lockfileVersion: '${version}'`],
  root: { pnpm: { overrides: { forced: '^2.0.0' }, patchedDependencies: { 'patched@1.0.0': PATCH } } },
  files: { 'pnpm-workspace.yaml': { packages: ['p/*'], catalog } },
  ranges: { deep: 'workspace:*', ...(catalog && { '@scope/listed': 'catalog:' }) },
  canPatch: true,
});
const MANAGERS = {
  'npm, version 2': npm(2),
  'npm, version 3': npm(3),
  'pnpm 8': pnpm('pnpm-8', '6.0'),
  'pnpm 10': pnpm('pnpm', '9.0', { '@scope/listed': '^1.0.0' }),
  'Yarn 1': {
    command: [...installed('yarn/bin/yarn.js'), 'install', '--non-interactive'],
    lock: ['yarn.lock', 'yarn lockfile v1'],
    root: { resolutions: { forced: '^2.0.0' } },
  },
  'Yarn 4': {
    command: [...installed('@yarnpkg/cli-dist/bin/yarn.js'), 'install'],
    lock: ['yarn.lock', '__metadata'],
    root: { resolutions: { 'wrapper/forced': '^2.0.0' } },
    files: {
      '.yarnrc.yml': {
        nodeLinker: 'node-modules',
        unsafeHttpWhitelist: ['127.0.0.1'],
        catalog: { '@scope/listed': '^1.0.0' },
      },
    },
    ranges: { '@scope/listed': 'catalog:', patched: 'patch:patched@npm%3A1.0.0#./patched.patch' },
    canPatch: true,
  },
};

const RELEASED = {
  leaf: {},
  mid: { dependencies: { leaf: '^1.0.0' } },
  host: {},
  plugin: { peerDependencies: { host: '^1.0.0' } },
  real: {},
  '@scope/listed': {},
  forced: {},
  wrapper: { dependencies: { forced: '^1.0.0' } },
  patched: {},
  hen: { dependencies: { egg: '^1.0.0' } },
  egg: { dependencies: { hen: '^1.0.0' } },
  tool: {},
};
const WORKSPACES = {
  alias: { other: 'npm:real@^1.0.0' },
  app: { deep: '^1.0.0' },
  catalog: { '@scope/listed': '^1.0.0' },
  circle: { hen: '^1.0.0' },
  deep: { mid: '^1.0.0' },
  lone: {},
  nested: { leaf: '^2.0.0' },
  override: { wrapper: '^1.0.0' },
  patch: { patched: '1.0.0' },
  peers: { plugin: '^1.0.0', host: '^1.0.0' },
};
const ALL = Object.keys(WORKSPACES);

/** Every package that Node can load from a folder by declared dependencies, with its code. */
function loadable(start) {
  const [folders, found] = [new Set([start]), new Set()];
  for (const folder of folders) {
    const { name, version, ...fields } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const code = join(folder, 'index.js');
    found.add(`${name}@${version} ${existsSync(code) ? readFileSync(code, 'utf8') : ''}`);
    for (const other of Object.keys({ ...fields.dependencies, ...fields.peerDependencies })) {
      let dir = folder;
      while (!existsSync(join(dir, 'node_modules', other)) && dir !== '/') dir = dirname(dir);
      folders.add(realpathSync(join(dir, 'node_modules', other)));
    }
  }
  return [...found].sort().join();
}

describe.each(Object.entries(MANAGERS))('%s', (_, { command, lock: [lock, mark], ...manager }) => {
  let registry, repo;
  const manifest = (name, wanted) => ({
    name,
    version: '1.0.0',
    dependencies: Object.fromEntries(
      Object.entries(wanted).map(([one, range]) => [one, manager.ranges?.[one] ?? range]),
    ),
  });

  /** From nothing, so that each range resolves to the newest release. */
  async function install() {
    repo.git('clean', '-dfXq');
    rmSync(join(repo.dir, lock), { force: true });
    repo.write(lock === 'yarn.lock' ? { [lock]: '' } : {});
    const env = {
      PATH: minimalEnv.PATH,
      HOME: tempDir('home'),
      npm_config_registry: registry.url,
      npm_config_audit: 'false',
      npm_config_fund: 'false',
      npm_config_update_notifier: 'false',
      ...(mark === '__metadata'
        ? {
            YARN_NPM_REGISTRY_SERVER: registry.url,
            YARN_ENABLE_TELEMETRY: '0',
            YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
          }
        : { YARN_REGISTRY: registry.url, YARN_DISABLE_SELF_UPDATE_CHECK: 'true' }),
    };
    const { code, stdout, stderr } = await run(command[0], command.slice(1), { cwd: repo.dir, env });
    if (code !== 0) throw new Error(stdout + stderr);
  }

  async function after(files) {
    const loaded = () => ALL.map((name) => loadable(join(repo.dir, 'p', name)));
    const before = loaded();
    const result = await afterCommit(repo, files, install);
    expect(result.warnings).toEqual([]);
    return { ...result, differing: ALL.filter((_, index) => loaded()[index] !== before[index]) };
  }

  beforeAll(async () => {
    registry = await startRegistry();
    for (const [name, fields] of Object.entries(RELEASED)) registry.publish(name, '1.0.0', fields);
    for (const name of ['leaf', 'forced']) registry.publish(name, '2.0.0');
    repo = createRepo({
      // The patch is ignored, so that it can count only through the lock file.
      ...forEach('workspaces', { lock_files: 'precise', ignore: PATCH }),
      '.gitignore': 'node_modules\n.yarn\n',
      'package.json': {
        name: 'top',
        private: true,
        workspaces: ['p/*'],
        devDependencies: { tool: '^1.0.0' },
        ...manager.root,
      },
      ...Object.fromEntries(ALL.map((name) => [`p/${name}/package.json`, manifest(name, WORKSPACES[name])])),
      [PATCH]: patchTo('first'),
      ...manager.files,
    });
    await install();
    repo.commit();
    expect(readFileSync(join(repo.dir, lock), 'utf8')).toContain(mark);
  });

  test.each([
    ['leaf', '1.1.0', ['app', 'deep']],
    ['leaf', '2.1.0', ['nested']],
    ['host', '1.1.0', ['peers']],
    ['real', '1.1.0', ['alias']],
    ['@scope/listed', '1.1.0', ['catalog']],
    ['forced', '2.1.0', ['override']],
    ['egg', '1.1.0', ['circle']],
  ])('%s %s changes %j', async (name, version, expected) => {
    registry.publish(name, version, RELEASED[name]);
    const { names, differing, why } = await after({});
    expect({ names, differing }).toEqual({ names: expected, differing: expected });
    expect(why[expected[0]]).toContain(`went from ${version[0]}.0.0 to ${version} in ${lock}`);
  });

  test('a dependency that comes or goes changes only its package, however the others are hoisted', async () => {
    for (const wanted of [{ leaf: '^2.0.0', real: '^1.0.0' }, {}]) {
      const { names, differing } = await after({ 'p/lone/package.json': manifest('lone', wanted) });
      expect({ names, differing }).toEqual({ names: ['lone'], differing: ['lone'] });
    }
  });

  test('with links: locked, a workspace changes only those that load it', async () => {
    // This release loads the workspace nested, wherever the package manager links by range.
    registry.publish('deep', '0.9.0', { dependencies: { nested: '^1.0.0' } });
    registry.publish('nested', '1.0.0');
    const start = repo.head();
    const files = {
      ...forEach({ workspaces: 'js', links: 'locked' }, { lock_files: 'precise', ignore: PATCH }),
      'p/lone/package.json': { name: 'lone', version: '1.0.0', dependencies: { deep: '^0.9.0' } },
    };
    await afterCommit(repo, files, install);
    const [deep, nested] = [
      await after({ 'p/deep/index.js': 'new' }),
      await after({ 'p/nested/index.js': 'new' }),
    ];
    repo.git('reset', '--quiet', '--hard', start);
    await install();
    expect(deep).toMatchObject({ names: ['app', 'deep'], differing: ['app', 'deep'] });
    const loaders = lock === 'pnpm-lock.yaml' ? ['nested'] : ['lone', 'nested'];
    expect(nested).toMatchObject({ names: loaders, differing: loaders });
  });

  if (manager.canPatch) {
    test('a patch changes the packages that load it', async () => {
      const { why, differing } = await after({ [PATCH]: patchTo('second') });
      expect(differing).toEqual(['patch']);
      expect(why).toEqual({
        patch: `its dependency patched 1.0.0 has another source, checksum or patch in ${lock}`,
      });
    });
  }

  test("the root's own dependency changes all", async () => {
    registry.publish('tool', '1.1.0');
    const { names, why } = await after({});
    expect(names).toEqual(ALL);
    expect(why.lone).toBe(`the root's dependency tool went from 1.0.0 to 1.1.0 in ${lock}`);
  });
});
