import { monofo } from '../support/cli.js';
import { createRepo } from '../support/repo.js';
import { initialised, PIPELINE } from './support.js';
import { CARGO, GO, jsWorkspace, UV } from './workspace-cases.js';

const JS = jsWorkspace();
const commandsOf = async ({ full }, key) => (await full()).steps.find((step) => step.key === key).commands;

test.each([
  ['js', JS, 'npm run test --if-present'],
  ['cargo', CARGO, 'cargo test -p app'],
  ['go', GO, 'go test ./...'],
  ['uv', UV, 'pytest packages/app'],
])('a %s workspace gets a component for each package, which check accepts', async (kind, files, command) => {
  const result = await initialised({
    ...files,
    'README.md': '',
    'docs/a.png': '',
    'packages/lib/README.md': '',
  });
  const named = (...names) => names.map((name) => `${kind}-${name}`);
  expect(await monofo(['check', '--strict'], { cwd: result.repo.dir })).toMatchObject({ code: 0 });
  expect((await commandsOf(result, `${kind}-app`)).at(-1)).toContain(command);
  expect(await result.runs('packages/lib/x')).toEqual(named('app', 'lib'));
  expect(await result.runs('packages/app/x')).toEqual(named('app'));
  expect(await result.runs('README.md', 'docs/a.png', 'packages/lib/README.md')).toEqual([]);
  expect(await result.runs('scripts/unknown.sh')).toEqual(named('app', 'bare', 'lib'));
});

test.each([
  [{ 'package-lock.json': {} }, 'npm ci'],
  [{}, 'npm install'],
  [{ 'yarn.lock': '' }, 'yarn install --frozen-lockfile'],
  [{ 'yarn.lock': '', '.yarnrc.yml': '' }, 'yarn install --immutable'],
  [
    { 'pnpm-workspace.yaml': { packages: ['packages/*'] }, 'pnpm-lock.yaml': '' },
    'pnpm install --frozen-lockfile',
  ],
  [{ 'bun.lock': '' }, 'bun install --frozen-lockfile'],
])('with %j a step starts with %s', async (files, install) => {
  expect((await commandsOf(await initialised({ ...JS, ...files }), 'js-app'))[0]).toBe(install);
});

test('only scripts that some workspace has are run, after the libraries are built', async () => {
  expect(await commandsOf(await initialised(JS), 'js-app')).toEqual([
    'npm install',
    '(cd packages/lib && npm run build)',
    'cd packages/app',
    'npm run build --if-present',
    "grep -q 'no test specified' package.json || npm run test --if-present",
  ]);
});

test("the root's own scripts run when any workspace does; those that call the workspaces' are left out", async () => {
  const scripts = { lint: 'eslint .', test: 'npm test --workspaces', typecheck: 'turbo run typecheck' };
  const { read, runs } = await initialised({ ...jsWorkspace({ scripts }), 'README.md': '' });
  expect(read('pipeline.root.yml').steps.map(({ commands }) => commands.at(-1))).toEqual(['npm run lint']);
  expect([await runs('packages/bare/x'), await runs('README.md')]).toEqual([['js-bare', 'root'], []]);
});

test("workspaces that only serve the root's tests get no job", async () => {
  const { runs } = await initialised({
    ...jsWorkspace({ scripts: { test: 'vitest' }, workspaces: ['packages/*', 'playground/*'] }),
    'playground/a/package.json': { name: 'a', scripts: { build: 'x' } },
    'playground/b/package.json': { name: 'b' },
  });
  expect(await runs('playground/a/x')).toEqual(['root']);
});

test('a folder that a shell would split is passed through env', async () => {
  const { full } = await initialised({ ...JS, 'packages/my app/package.json': { name: 'mine' } });
  expect((await full()).steps.find(({ key }) => key === 'js-my-app')).toMatchObject({
    env: { PACKAGE_DIR: 'packages/my app' },
    commands: expect.arrayContaining(['cd "./$$PACKAGE_DIR"']),
  });
});

test('the rules name the shared settings and the prose that are there', async () => {
  const files = ['tsconfig.base.json', '.nvmrc', 'rustfmt.toml', 'packages/app/tsconfig.json', 'LICENSE'];
  const docs = { 'docs/guide.md': '', 'docs/example.js': '', 'packages/app/fixture.md': '' };
  const { read } = await initialised({
    ...JS,
    ...docs,
    ...Object.fromEntries(files.map((file) => [file, ''])),
  });
  expect(read('monofo.yml')).toEqual({
    version: 2,
    ignore: ['/LICENSE*', 'docs/**/*.md'],
    run_all_on: ['/.nvmrc', '/tsconfig*.json'],
  });
});

test.each([
  [CARGO, 'packages/app/src/doc.rs', '#![doc = include_str!("../README.md")]'],
  [CARGO, 'packages/app/src/doc.rs', 'include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/README.md"))'],
  [GO, 'packages/app/help.go', '//go:embed *.md'],
  [JS, 'packages/app/help.js', "import help from './README.md?raw';"],
])('a README that code reads is no prose (case %#)', async (files, source, code) => {
  const { runs } = await initialised({
    ...files,
    [source]: code,
    'packages/app/README.md': '',
    'CHANGELOG.md': '',
  });
  expect(await runs('packages/app/README.md')).toEqual([expect.stringMatching(/-app$/)]);
  expect(await runs('CHANGELOG.md')).toEqual([]);
});

test('each kind of workspace gets its template', async () => {
  const { texts } = await initialised({ ...JS, ...CARGO, 'pyproject.toml': '[project]\nname = "not-uv"\n' });
  expect(Object.keys(texts)).toEqual(['monofo.yml', 'pipeline.cargo.yml', 'pipeline.js.yml']);
});

test('a pipeline that filters comes before workspaces, unless --from says otherwise', async () => {
  const files = { ...JS, [PIPELINE]: [{ label: 'a', command: 'make', if_changed: 'a/*' }] };
  expect((await initialised(files)).said).toContain(`from ${PIPELINE}`);
  expect((await initialised(files, ['--from', 'workspaces'])).said).toContain(
    `${PIPELINE} are in no component`,
  );
});

test("the note's cure keeps the steps of a pipeline that is not converted", async () => {
  const old = 'steps:\n  - { key: old, command: make }\n';
  const { said, repo, runs } = await initialised({ ...JS, [PIPELINE]: old });
  repo.write({ [PIPELINE]: `${/the line "(.*?)"/.exec(said)[1]}\n${old}` });
  expect(await runs('packages/app/x')).toEqual(['js-app', 'main']);
});

test('a broken manifest is an error with its place', async () => {
  const { dir } = createRepo({ ...JS, 'packages/app/package.json': '{ "name": }' });
  expect(await monofo(['init'], { cwd: dir })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^packages\/app\/package.json:1:\d+: error: Broken JSON/),
  });
});
