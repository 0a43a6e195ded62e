import { monofo } from '../support/cli.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const repo = createRepo({ 'a/x': '' });

async function hintsFor(steps, args = ['check']) {
  repo.write(components({ a: { steps } }));
  const { stdout, stderr } = await monofo(args, { cwd: repo.dir });
  return (stdout + stderr).match(/Replace ".*?" with ("[^"]*"|the git URL)/g) ?? [];
}

test.each([
  ['npx monofo upload a.tar b', 'npx monofo upload', 'monofo-ts upload'],
  [
    'make && npx --yes monofo@5.0.12 download a.tar',
    'npx --yes monofo@5.0.12 download',
    'monofo-ts download',
  ],
  ['yarn monofo hash a', 'monofo hash', 'monofo-ts hash'],
  ['id=$(monofo base-commit)', 'monofo base-commit', 'monofo-ts base-commit'],
  ['monofo | buildkite-agent pipeline upload', 'monofo', 'monofo-ts'],
  ['./node_modules/.bin/monofo -C a list b', './node_modules/.bin/monofo', './node_modules/.bin/monofo-ts'],
  [['make', 'pnpm dlx monofo deflate a b'], 'pnpm dlx monofo deflate', 'monofo-ts deflate'],
])('the command %j gets a warning, with its replacement', async (command, old, replacement) => {
  expect(await hintsFor([{ command }])).toEqual([`Replace "${old}" with "${replacement}"`]);
});

test('what only looks like it gets none', async () => {
  const commands = [
    'monofo-ts upload a.tar b',
    'cd monofo',
    '# monofo upload',
    'cat monofo.yml',
    'echo monofo is gone',
  ];
  const plugins = [{ 'https://git.example/acme/monofo-ts.git#v2': { generate: 'pipeline' } }, './monofo-ts'];
  expect(await hintsFor([{ label: 'monofo upload', commands, plugins }])).toEqual([]);
});

test.each([
  ['vital-software/monofo#v5.0.12', (source) => [{ [source]: { download: 'a.tar' } }]],
  ['vital-software/monofo', (source) => ({ [source]: { download: 'a.tar' } })],
  ['git@git.example:acme/monofo-buildkite-plugin.git#v3', (source) => [source]],
])('the plugin %s gets one from check and pipeline, in a group too', async (source, pluginsOf) => {
  const steps = [{ group: 'g', steps: [{ command: 'make', plugins: pluginsOf(source) }] }];
  for (const command of ['check', 'pipeline']) {
    expect(await hintsFor(steps, [command])).toEqual([`Replace "${source}" with the git URL`]);
  }
});

test('check also reads the pipeline that starts the build, and points at the line', async () => {
  const first =
    'steps:\n  - label: Generate\n    command: npx monofo pipeline | buildkite-agent pipeline upload\n';
  const { dir } = createRepo({ ...components({ a: {} }), 'a/x': '', '.buildkite/pipeline.yml': first });
  const stdout = expect.stringContaining(
    '.buildkite/pipeline.yml:3:14: warning: This step still runs monofo',
  );
  expect(await monofo(['check'], { cwd: dir })).toMatchObject({ code: 0, stdout });
});
