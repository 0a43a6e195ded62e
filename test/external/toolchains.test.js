// Needs Cargo, Go, Python and uv, which .ci/install-toolchains provides. None of them leaves this machine.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'smol-toml';
import { tempDir } from '../support/cleanup.js';
import { minimalEnv } from '../support/environment.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';
import { afterCommit, forEach, membersIn } from '../support/workspaces.js';
import { CARGO, GO, UV } from '../workspaces/examples.js';

const uv = fileURLToPath(new URL('tools/bin/uv', import.meta.url));
const env = {
  ...minimalEnv,
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
  RUSTUP_AUTO_INSTALL: '0',
  CARGO_NET_OFFLINE: 'true',
  GOPROXY: 'off',
  GOSUMDB: 'off',
  GOTOOLCHAIN: 'local',
  XDG_CONFIG_HOME: tempDir('config'),
  UV_OFFLINE: '1',
  UV_NO_CACHE: '1',
  UV_PYTHON_DOWNLOADS: 'never',
};

async function ask(repo, program, ...args) {
  const result = await run(program, args, { cwd: repo.dir, env });
  if (result.code !== 0) throw new Error(result.stderr);
  return result.stdout;
}

const dirIn = (repo, path) => relative(repo.dir, path) || '.';
const entry = (dir, name, dependencies) => [dir, [name, ...new Set(dependencies.sort())]];
const PRECISE = { lock_files: 'precise' };

beforeAll(async () => {
  // Go before 1.23 has no telemetry, and no such command.
  await run('go', ['telemetry', 'off'], { env });
  const python = await run('python3', ['-c', 'import sys; print(sys.executable)'], { env: process.env });
  env.UV_PYTHON = python.stdout.trim();
});

test('the members and edges are those of cargo metadata', async () => {
  const repo = createRepo(CARGO);
  const { packages } = JSON.parse(await ask(repo, 'cargo', 'metadata', '--no-deps', '--format-version=1'));
  const real = packages.map(({ name, manifest_path: manifest, dependencies }) =>
    entry(
      dirIn(repo, join(manifest, '..')),
      name,
      dependencies.map(({ path }) => dirIn(repo, path)),
    ),
  );
  expect(await membersIn(repo, 'cargo')).toEqual(Object.fromEntries(real));
});

test('the modules and edges are those of go list and go mod edit', async () => {
  const repo = createRepo(GO);
  const lines = (await ask(repo, 'go', 'list', '-m', '-f', '{{.Path}} {{.Dir}}')).trim().split('\n');
  const dirs = new Map(lines.map((line) => line.split(' ')));
  const real = [];
  for (const [name, dir] of dirs) {
    const { Require, Replace } = JSON.parse(
      await ask(repo, 'go', 'mod', 'edit', '-json', join(dir, 'go.mod')),
    );
    const paths = [
      ...(Require ?? []).flatMap(({ Path }) => dirs.get(Path) ?? []),
      ...(Replace ?? []).map(({ New }) => resolve(dir, New.Path)),
    ];
    real.push(
      entry(
        dirIn(repo, dir),
        name,
        paths.map((path) => dirIn(repo, path)),
      ),
    );
  }
  expect(await membersIn(repo, 'go')).toEqual(Object.fromEntries(real));
});

test('the members and edges are those that uv locks', async () => {
  const repo = createRepo(UV);
  await ask(repo, uv, 'lock', '--no-index');
  const lock = parse(readFileSync(join(repo.dir, 'uv.lock'), 'utf8'));
  const dirs = new Map(lock.package.map(({ name, source }) => [name, Object.values(source)[0]]));
  const real = lock.package
    .filter(({ name }) => lock.manifest.members.includes(name))
    .map(({ name, dependencies = [], ...rest }) => {
      const lists = [rest['optional-dependencies'], rest['dev-dependencies']].flatMap((one) =>
        Object.values(one ?? {}),
      );
      return entry(
        dirs.get(name),
        name,
        [...dependencies, ...lists.flat()].map((one) => dirs.get(one.name)),
      );
    });
  expect(await membersIn(repo, 'uv')).toEqual(Object.fromEntries(real));
});

test('in a Cargo.lock that Cargo wrote, a release changes the crates that use it', async () => {
  const registry = createRepo();
  const manifest = (name, version, dependencies = '') =>
    `[package]\nname = "${name}"\nversion = "${version}"\n[dependencies]\n${dependencies}\n`;
  const publish = (name, version, dependencies) =>
    registry.write({
      [`${name}-${version}/Cargo.toml`]: manifest(name, version, dependencies),
      [`${name}-${version}/src/lib.rs`]: '',
      [`${name}-${version}/.cargo-checksum.json`]: {
        files: {},
        package: createHash('sha256')
          .update(name + version)
          .digest('hex'),
      },
    });
  for (const version of ['1.0.0', '2.0.0']) publish('leaf', version);
  for (const name of ['real', 'checker']) publish(name, '1.0.0');
  publish('mid', '1.0.0', 'leaf = "1"');
  const members = {
    deep: 'mid = "1"',
    app: 'deep = { path = "../deep" }',
    nested: 'leaf.workspace = true',
    alias: 'other = { package = "real", version = "1" }',
    dev: '[dev-dependencies]\nchecker = "1"',
    lone: '',
  };
  const repo = createRepo({
    ...forEach({ workspaces: 'cargo' }, PRECISE),
    'Cargo.toml': '[workspace]\nmembers = ["c/*"]\n[workspace.dependencies]\nleaf = "2"\n',
    '.cargo/config.toml': `[source.crates-io]\nreplace-with = "here"\n[source.here]\ndirectory = "${registry.dir}"\n`,
  });
  for (const [name, dependencies] of Object.entries(members))
    repo.write({
      [`c/${name}/Cargo.toml`]: manifest(name, '1.0.0', dependencies),
      [`c/${name}/src/lib.rs`]: '',
    });
  const lock = () => ask(repo, 'cargo', 'generate-lockfile');
  await lock();
  repo.commit();

  for (const [name, version, expected] of [
    ['leaf', '1.1.0', ['app', 'deep']],
    ['leaf', '2.1.0', ['nested']],
    ['real', '1.1.0', ['alias']],
    ['checker', '1.1.0', ['dev']],
  ]) {
    publish(name, version);
    const text = `its dependency ${name} went from ${version[0]}.0.0 to ${version} in Cargo.lock`;
    expect((await afterCommit(repo, {}, lock)).why).toEqual(
      Object.fromEntries(expected.map((one) => [one, text])),
    );
  }
  const released = { 'c/lone/Cargo.toml': manifest('lone', '1.1.0', 'leaf = "1"') };
  expect((await afterCommit(repo, released, lock)).names).toEqual(['lone']);
  expect((await afterCommit(repo, { 'c/alias': null }, lock)).names).toEqual([]);
});

test.each(['a package', 'no package'])(
  'in a uv.lock that uv wrote, with a root that is %s, a release changes its users',
  async (root) => {
    const wheels = createRepo();
    const publish = async (name, version, ...lines) => {
      const info = `${name}-${version}.dist-info`;
      wheels.write({
        [`${info}/METADATA`]: [
          'Metadata-Version: 2.1',
          `Name: ${name}`,
          `Version: ${version}`,
          ...lines,
          '',
        ].join('\n'),
        [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
      });
      await ask(wheels, env.UV_PYTHON, '-m', 'zipfile', '-c', `${name}-${version}-py3-none-any.whl`, info);
    };
    for (const name of ['leaf', 'speedup', 'checker', 'tool', 'forked', 'forced'])
      await publish(name, '1.0.0');
    for (const name of ['forked', 'forced']) await publish(name, '2.0.0');
    await publish(
      'mid',
      '1.0.0',
      'Requires-Dist: leaf',
      'Provides-Extra: fast',
      'Requires-Dist: speedup; extra == "fast"',
    );
    await publish('wrapper', '1.0.0', 'Requires-Dist: forced<2');
    const manifest = (name, rest) =>
      `[project]\nname = "${name}"\nversion = "1.0.0"\nrequires-python = ">=3.8"\n${rest}\n`;
    const members = {
      deep: 'dependencies = ["mid"]',
      app: 'dependencies = ["deep"]\n[tool.uv.sources]\ndeep.workspace = true',
      extra: 'optional-dependencies.all = ["mid[fast]"]',
      dev: '[dependency-groups]\ntest = ["checker"]',
      linux: `dependencies = ["forked<2; sys_platform == 'linux'"]`,
      other: `dependencies = ["forked>=2; sys_platform != 'linux'"]`,
      override: 'dependencies = ["wrapper"]',
    };
    const repo = createRepo({
      ...forEach({ workspaces: 'uv', root: false }, PRECISE),
      'pyproject.toml': `${root === 'a package' ? manifest('top', '') : ''}[dependency-groups]\ndev = ["tool"]
[tool.uv]\noverride-dependencies = ["forced>=2"]\nworkspace.members = ["p/*"]
environments = ["sys_platform == 'linux'", "sys_platform != 'linux'"]\n`,
    });
    for (const [name, rest] of Object.entries(members))
      repo.write({ [`p/${name}/pyproject.toml`]: manifest(name, rest) });
    const lock = () => ask(repo, uv, 'lock', '--upgrade', '--no-index', '--find-links', wheels.dir);
    await lock();
    repo.commit();

    for (const [name, version, expected] of [
      ['leaf', '1.1.0', ['app', 'deep', 'extra']],
      ['speedup', '1.1.0', ['extra']],
      ['checker', '1.1.0', ['dev']],
      ['forked', '1.1.0', ['linux']],
      ['forced', '2.1.0', ['override']],
      ['tool', '1.1.0', Object.keys(members).sort()],
    ]) {
      await publish(name, version);
      const { names, why } = await afterCommit(repo, {}, lock);
      expect(names).toEqual(expected);
      expect(why[expected[0]]).toContain(`${name} went from ${version[0]}.0.0 to ${version}`);
    }
  },
);
