import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { monofo } from '../support/cli.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const SECTIONS = {
  app: {
    pure: true,
    matches: ['app/', '!*.md'],
    hash_env: 'FLAVOUR',
    expects: ['lib.tgz', '.phony/gate'],
    affected_by: 'schema',
    depends_on: 'lint',
  },
  lib: { produces: 'lib.tgz', affected_by: 'compiler' },
  gate: { produces: '.phony/gate' },
  compiler: {},
  schema: {},
  lint: {},
};
const FILES = {
  ...components(SECTIONS),
  '.buildkite/monofo.yml': { ignore: ['*.log'], run_all_on: ['.tool-versions'] },
  'app/blob': Buffer.from([0xff, 0xfe, 0x80]),
  'app/résumé': 'text',
  'app/README.md': 'notes',
};

async function hash(repo, env) {
  const { code, stdout } = await monofo(['hash', 'app'], { cwd: repo.dir, env });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^[0-9a-f]{64}\n$/)]);
  return stdout;
}

let usual;
beforeAll(async () => {
  usual = await hash(createRepo(FILES));
});

test.each([
  ['bytes that are not UTF-8', { 'app/blob': Buffer.from([0xff, 0xfe, 0x81]) }],
  ['a name', { 'app/résumé': null, 'app/resume': 'text' }],
  ['a new, empty file', { 'app/empty': '' }],
  ['its own file', components({ app: { ...SECTIONS.app, env: { A: 1 } } })],
  ['an input of its producer', { 'lib/code': '1' }],
  ['an input further upstream', { 'compiler/code': '1' }],
  ['an input of what it is affected by', { 'schema/code': '1' }],
  ['a file that runs everything', { '.tool-versions': 'node 22' }],
])('the hash changes with %s, and is the same before the commit as after', async (_, files) => {
  const repo = createRepo(FILES);
  repo.write(files);
  const uncommitted = await hash(repo);
  repo.commit();
  expect(uncommitted).not.toBe(usual);
  expect(await hash(repo, { BUILDKITE: 'true' })).toBe(uncommitted);
});

test('it changes with an executable bit', async () => {
  const repo = createRepo(FILES);
  chmodSync(join(repo.dir, 'app/blob'), 0o755);
  expect(await hash(repo)).not.toBe(usual);
});

test('it tells an unset hash_env variable from an empty one and from a value', async () => {
  const repo = createRepo(FILES);
  const others = [await hash(repo, { FLAVOUR: '' }), await hash(repo, { FLAVOUR: 'debug' })];
  expect(new Set([usual, ...others]).size).toBe(3);
});

test('it follows a hash_env variable into the env of a component that comes first', async () => {
  const app = { ...SECTIONS.app, env: { FLAVOUR: 'node:$VERSION' } };
  const hashWith = (VERSION) =>
    hash(createRepo(components({ ...SECTIONS, app, lint: { env: { VERSION } } })));
  expect(await hashWith('20')).not.toBe(await hashWith('22'));
});

test('it does not change with what is no input', async () => {
  const repo = createRepo(FILES);
  repo.commit({ 'app/README.md': 'more', 'app/debug.log': '1', 'gate/code': '1', 'lint/code': '1' });
  expect(await hash(repo, { OTHER: '1' })).toBe(usual);
});

test('in Buildkite it goes by git’s object ids, and reads no file', async () => {
  const repo = createRepo(FILES);
  repo.write({ app: null });
  expect(await hash(repo, { BUILDKITE: 'true' })).toBe(usual);
});

test('list prints the matching files', async () => {
  const repo = createRepo(FILES);
  repo.write({ 'app/untracked': '', 'app/debug.log': '', 'app/blob': null });
  expect((await monofo(['list', 'app'], { cwd: repo.dir })).stdout).toBe(
    '.buildkite/monofo.yml\n.buildkite/pipeline.app.yml\napp/résumé\napp/untracked\n',
  );
});

test.each(['hash', 'list'])('%s suggests a name for an unknown one', async (command) => {
  expect(await monofo([command, 'apps'], { cwd: createRepo(FILES).dir })).toEqual({
    code: 1,
    stdout: '',
    stderr: 'error: There is no component "apps"\n  Did you mean "app"?\n',
  });
});

test.each([
  ['an emoji and a wide character', Buffer.from('😀'), '～'],
  ['a name that is not UTF-8', Buffer.from([0xe9]), 'ü'],
])('a file is found among names that git sorts otherwise: %s', async (_, first, second) => {
  const repo = createRepo(components({ app: { matches: `app/${second}` } }));
  const id = repo.feed('', 'hash-object', '-w', '--stdin');
  const entries = [first, second].flatMap((name) => [`100644 ${id}\tapp/`, name, '\0']);
  repo.feed(Buffer.concat(entries.map((part) => Buffer.from(part))), 'update-index', '-z', '--index-info');
  const { stdout } = await monofo(['list', 'app'], { cwd: repo.dir, env: { BUILDKITE: 'true' } });
  expect(stdout).toBe(`.buildkite/pipeline.app.yml\napp/${second}\n`);
});
