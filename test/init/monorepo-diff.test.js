import { monofo } from '../support/cli.js';
import { initialised, monorepoDiff, PIPELINE } from './support.js';

const convert = (...steps) => initialised({ [PIPELINE]: { steps } });
const watching = (path, config, more) => ({
  path,
  config: { label: path, command: 'make', ...config },
  ...more,
});

test("each entry becomes the step that the plugin uploads, under the outer step's condition", async () => {
  const settings = {
    env: ['STAGE=ci', 'TOKEN'],
    meta_data: { from: 'mono' },
    notify: [{ email: 'ci@example.com' }],
    wait: true,
    hooks: [{ command: 'echo done' }],
    watch: [
      {
        path: 'api/',
        config: { command: 'echo $A $$B $$$$C', env: ['URL= a=b ', 'STAGE=own'], if: 'x || y' },
      },
      { path: 'web/', config: { trigger: 'web', build: { branch: 'main', env: { N: 1 } } } },
      { path: 'lib/', config: { group: 'Lib', key: 'lib', command: 'make' } },
    ],
  };
  const { steps, notify } = await (await convert(monorepoDiff(settings, { label: 'Diff', if: 'z' }))).full();
  const env = { STAGE: 'ci', TOKEN: '${TOKEN}' };
  const build = { branch: 'main', message: '${BUILDKITE_MESSAGE}', commit: '${BUILDKITE_COMMIT}' };
  expect(notify).toEqual([{ email: 'ci@example.com', if: 'z' }]);
  expect(steps).toMatchObject([
    { command: 'echo $A $B $$C', env: { URL: 'a=b', ...env }, if: '(z) && (x || y)' },
    { trigger: 'web', build: { ...build, env: { N: 1, ...env }, meta_data: { from: 'mono' } }, if: 'z' },
    { group: 'Lib', key: 'lib', if: 'z', steps: [{ command: 'make', env }] },
    { wait: null, if: 'z' },
    { command: 'echo done', if: 'z' },
  ]);
});

test('check has nothing to say of the patterns for a prefix or a glob', async () => {
  const watch = ['api', 'api/main.c', 'web/*/**'].map((path) => watching(path));
  const { repo } = await initialised({
    [PIPELINE]: [monorepoDiff({ watch })],
    'api/main.c': '',
    'web/a/b': '',
  });
  expect(await monofo(['check', '--strict'], { cwd: repo.dir })).toMatchObject({ code: 0 });
});

test('with interpolation: false, a step was expanded once already', async () => {
  const { full } = await convert(
    monorepoDiff({ interpolation: false, watch: [watching('a/', { command: '$$B' })] }),
  );
  expect((await full()).steps).toMatchObject([{ command: '$$B' }]);
});

test('a path is a prefix, skip_path takes away, and a step that several entries share runs once', async () => {
  const config = { label: 'api', command: 'make' };
  const { runs, full } = await convert(
    monorepoDiff({
      watch: [
        { path: 'svc/api', skip_path: ['svc/api/docs', '**/*.md'], config },
        { path: ['lib/', '*.md'], config },
      ],
    }),
  );
  for (const file of ['svc/api/a.go', 'svc/api-client/a.go', 'lib/a.md', 'README.md'])
    expect([file, await runs(file)]).toEqual([file, ['01-api']]);
  expect(await runs('svc/api/docs-old/a.go', 'svc/api/a.md', 'x/svc/api/a.go', 'library/a.go')).toEqual([]);
  expect((await full()).steps).toHaveLength(1);
});

test.each([
  ['"except_path" has no equal', { watch: [watching('a/', {}, { except_path: 'b/' })] }],
  ['"default" has no equal', { watch: [{ default: { config: { command: 'make' } } }] }],
  ['"default" has no equal', { watch: [{ default: { command: 'make' } }] }],
  ['"regex_paths" has no equal', { watch: [watching('a/.*', {}, { regex_paths: true })] }],
  ['"^a/" looks like a regex', { watch: [watching('^a/')] }],
  ['No pattern of ours means "$DIR/"', { watch: [watching('$DIR/')] }],
  ['A custom "diff" has no equal', { diff: './changed.sh', watch: [watching('a/')] }],
  [
    'A custom "diff" has no equal',
    { diff: 'git diff --name-only origin/production', watch: [watching('a/')] },
  ],
])('%s, so the step always runs', async (note, settings) => {
  const { runs, said, full } = await convert(monorepoDiff(settings));
  expect(said).toContain(note);
  expect(await runs('other')).toHaveLength(1);
  expect((await full()).steps).toMatchObject([{ command: 'make' }]);
});

test.each(['HEAD~1', 'origin/main', 'origin/${BUILDKITE_PULL_REQUEST_BASE_BRANCH}...HEAD'])(
  'a plain diff with %s only chose the base',
  async (base) => {
    const { runs, said } = await convert(
      monorepoDiff({ diff: `git diff --name-only ${base}`, watch: [watching('a/')] }),
    );
    expect([await runs('b/x'), await runs('a/x')]).toEqual([[], ['01-a']]);
    expect(said).toContain('This "diff" is left out');
  },
);

test('a branch filter that cannot stand beside "if" goes to the component', async () => {
  const { read } = await convert(
    monorepoDiff({ watch: [watching('a/', { branches: 'main' })] }, { if: 'z' }),
  );
  expect(read('pipeline.01-a.yml')).toEqual({
    monorepo: { matches: ['a/'], branches: 'main' },
    steps: [{ label: 'a/', command: 'make', if: 'z' }],
  });
});

test.each([
  ['it has "command"', monorepoDiff({ watch: [watching('a/')] }, { command: 'git fetch' })],
  [
    'it has another plugin too',
    { plugins: ['login#v1', ...monorepoDiff({ watch: [watching('a/')] }).plugins] },
  ],
  [
    'two of its steps have one key',
    monorepoDiff({ watch: ['a/', 'b/'].map((path) => watching(path, { key: 'k' })) }),
  ],
  ['one of its steps has "skip"', monorepoDiff({ watch: [watching('a/', { skip: true })] })],
  ['it watches nothing', monorepoDiff({ watch: 'a/' })],
  [
    'its steps read V from its "env"',
    monorepoDiff({ watch: [watching('a/', { command: 'echo $$V' })] }, { env: { V: '1' } }),
  ],
])('the step keeps its plugin where %s', async (why, step) => {
  const { said, full } = await convert(step);
  expect(said).toContain(`This step keeps its monorepo-diff plugin, because ${why}`);
  expect((await full()).steps).toMatchObject([step]);
});
