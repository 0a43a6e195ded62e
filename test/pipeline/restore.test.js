import { copyJobs } from '../../src/compute/merge/generated/copy-jobs.js';
import { startBuildkite } from '../support/buildkite/index.js';
import { components, decided, producing, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const RESTORE = 'monorepo-inject-artifacts';

/** `lib` is unchanged since a green build that has these artifacts, and `app`, which expects them, is not. */
async function start(produces, artifacts, lib = {}) {
  const app = { expects: produces, steps: [step('app', { depends_on: 'lib' })] };
  const repo = createRepo(components({ lib: { produces, ...lib }, app }));
  const buildkite = await startBuildkite();
  const base = buildkite.addBuild({ commit: repo.head(), artifacts });
  repo.commit({ 'app/x': '1' });
  return { repo, buildkite, base };
}

test('files, folders and globs are copied, and nothing beside them', async () => {
  const wanted = ['one.tgz', 'out/a', 'out/deep/b', 'bare/c', 'logs/1.xml', 'pkg/a.deb', 'pkg/b.rpm'];
  const others = ['one.tgz.sig', 'outer/a', 'logs/deep/2.xml', 'logs/3.txt', 'pkg/c.apk'];
  const contents = (paths) => Object.fromEntries(paths.map((path) => [path, `in ${path}`]));
  const { repo, buildkite } = await start(
    ['./one.tgz', 'out/', 'bare', 'logs/*.xml', 'pkg/*.{deb,rpm}', '.phony/done'],
    contents([...wanted, ...others]),
  );
  const build = await buildkite.build(repo);
  expect(build).toMatchObject({ state: 'passed', ran: [RESTORE, 'app'] });
  expect(build.artifacts).toEqual(contents(wanted));
  expect(buildkite.agent.calls.filter(({ command }) => command === 'artifact search')).toHaveLength(1);
});

test.each([
  ['part-[1-3a].txt', ['part-2.txt', 'part-a.txt']],
  ['part-{2..10}.txt', ['part-10.txt', 'part-2.txt']],
  ['part-[!x].txt', ['part-0.txt', 'part-2.txt', 'part-a.txt']],
])('%s is copied, though the agent knows no ranges', async (produces, copied) => {
  const all = ['part-0.txt', 'part-2.txt', 'part-10.txt', 'part-a.txt'];
  const { repo, buildkite } = await start(produces, Object.fromEntries(all.map((path) => [path, path])));
  expect(Object.keys((await buildkite.build(repo)).artifacts).sort()).toEqual(copied);
});

test('a name is text, whatever it holds', async () => {
  const names = [
    "it's",
    'two words',
    '$(touch x)',
    '`id`',
    '$HOME',
    '"quoted"',
    'a;b',
    '-rf',
    '[id].js',
    'é',
  ];
  const artifacts = Object.fromEntries(names.map((name) => [name, name]));
  const { repo, buildkite } = await start(
    names.map((name) => name.split('$').join('$$')),
    artifacts,
  );
  const build = await buildkite.build(repo);
  expect([build.state, build.ran, build.artifacts]).toEqual(['passed', [RESTORE, 'app'], artifacts]);
});

test('a variable in a name has its excluded_env value', async () => {
  const { repo, buildkite } = await start(
    'lib-$FLAVOUR.tgz',
    { 'lib-old.tgz': 'old' },
    { env: { FLAVOUR: 'new' }, excluded_env: { FLAVOUR: 'old' } },
  );
  expect((await buildkite.build(repo)).artifacts).toEqual({ 'lib-old.tgz': 'old' });
});

test('a variable in a name sees the env of the components that come first', async () => {
  const repo = createRepo(
    components({
      a: { depends_on: 'z', env: { NAME: 'lib-$VERSION' }, produces: '$NAME.tgz' },
      z: { env: { VERSION: '2' } },
    }),
  );
  expect((await decided(repo, { changedFiles: [], baseBuild: 'base' })).yaml).toContain(
    'copy base lib-2.tgz',
  );
});

test('a path that several jobs uploaded is copied once', async () => {
  const { repo, buildkite } = await start('out', { out: ['older', 'newer'] });
  expect(await buildkite.build(repo)).toMatchObject({ state: 'passed', artifacts: { out: 'newer' } });
});

test.each(['artifact download', 'artifact upload'])('a failing %s fails the build', async (command) => {
  const { repo, buildkite } = await start(['a', 'b', 'c'], { a: '1', b: '2', c: '3' });
  buildkite.agent.fail(command, { code: 1, times: Infinity, when: ({ args }) => args[0] === 'b' });
  const build = await buildkite.build(repo);
  expect(build).toMatchObject({ state: 'failed', ran: [RESTORE] });
  expect(build.job(RESTORE).log).toContain('Could not copy b from build');
});

test('a copy that fails once is tried again', async () => {
  const { repo, buildkite } = await start('out', { out: '1' });
  buildkite.agent.fail('artifact download', { code: 1 });
  expect(await buildkite.build(repo)).toMatchObject({ state: 'passed', artifacts: { out: '1' } });
});

test('an expired artifact is made anew where it is needed, and left where it is not', async () => {
  const { repo, buildkite, base } = await start('out', { out: 'old' }, { steps: [producing('lib', 'out')] });
  buildkite.expireArtifacts(base);
  const env = buildkite.env(repo, { env: { PIPELINE_NO_RUN_APP: '1' } });
  expect((await decided(repo, { env })).yaml).not.toContain('artifact download');
  const build = await buildkite.build(repo);
  expect(build).toMatchObject({ ran: ['lib', 'app'], artifacts: { out: `${build.commit}\n` } });
});

test('where the search fails, the producer runs', async () => {
  const { repo, buildkite } = await start('out', { out: 'old' });
  buildkite.agent.fail('artifact search', { code: 1 });
  const { reasons, warnings } = await decided(repo, { env: buildkite.env(repo) });
  expect([reasons.lib, warnings]).toEqual([
    'needed',
    [expect.stringContaining('Cannot tell which artifacts')],
  ]);
});

test('3,000 copies are split over steps whose commands the kernel will take', async () => {
  const produces = Array.from({ length: 3000 }, (_, index) => `dist/${'long-'.repeat(10)}${index}.tgz`);
  const { repo } = await start(produces, {});
  const { pipeline } = await decided(repo, { changedFiles: ['app/x'], baseBuild: 'base' });
  const [first, ...rest] = pipeline.steps.filter(({ key }) => key.startsWith(RESTORE));
  const commands = [first, ...rest].map(({ command }) => command);
  expect(first.depends_on).toEqual(rest.map(({ key }) => key));
  expect(Math.max(...commands.map(({ length }) => length))).toBeLessThan(128 * 1024);
  expect(
    commands
      .join()
      .match(/dist\/\S+\.tgz/g)
      .sort(),
  ).toEqual(produces.sort());
});

describe('a step that asks for the artifacts of a skipped step', () => {
  const lib = { steps: [step('lint'), step('lib', { label: 'Build it', artifact_paths: 'out' })] };

  async function askingWith(fields, sections = {}) {
    const app = { expects: 'out', steps: [step('app', { depends_on: 'lib', ...fields })] };
    const repo = createRepo(components({ lib: { produces: 'out', ...lib }, app, ...sections }));
    const buildkite = await startBuildkite();
    buildkite.addBuild({ commit: repo.head(), artifacts: { out: 'old', other: 'other' } });
    repo.commit({ 'app/x': '1' });
    return { repo, buildkite };
  }

  test.each(['--step lib', '--step="lib"', "\\\n --step 'Build it'"])(
    'with %j finds them',
    async (option) => {
      const { repo, buildkite } = await askingWith({
        command: `buildkite-agent artifact download out . ${option}\ngrep old out`,
      });
      expect(await buildkite.build(repo)).toMatchObject({ state: 'passed', ran: ['lib', 'app'] });
    },
  );

  test.each([{ download: 'out', step: 'lib' }, { download: [{ from: 'out', to: 'x', step: 'lib' }] }])(
    'with the artifacts plugin and %j does too',
    async (config) => {
      const other = { produces: 'other' };
      const { repo, buildkite } = await askingWith(
        { plugins: [{ 'artifacts#v1.9.4': config }], depends_on: RESTORE },
        { other },
      );
      const { steps } = (await decided(repo, { env: buildkite.env(repo) })).pipeline;
      expect(steps.map(({ key, command }) => [key, command.match(/(?<=\(copy \S+ )\w+/g)])).toEqual([
        ['lib', ['out']],
        [RESTORE, ['other']],
        ['app', null],
        ['monorepo-record', null],
      ]);
      expect(steps[2].depends_on.toSorted()).toEqual(['lib', RESTORE]);
    },
  );
});

test.each([
  [
    "the step's env",
    { steps: [step('lib', { env: { BUILDKITE_ARTIFACT_UPLOAD_DESTINATION: 's3://private/x' } })] },
  ],
  ["the file's env", { env: { BUCKET: 'private', BUILDKITE_ARTIFACT_UPLOAD_DESTINATION: 's3://$BUCKET/x' } }],
  [
    'the command',
    { steps: [step('lib', { command: 'buildkite-agent artifact upload out "s3://private/x"' })] },
  ],
])('a copy goes to the store that %s names, and no other copy does', async (_, lib) => {
  const repo = createRepo(components({ lib: { produces: 'out', ...lib }, plain: { produces: 'other' } }));
  const { pipeline } = await decided(repo, { changedFiles: [], baseBuild: 'base' });
  const storeOf = ({ env, command }) =>
    env?.BUILDKITE_ARTIFACT_UPLOAD_DESTINATION ??
    /^export BUILDKITE_ARTIFACT_UPLOAD_DESTINATION="(.*)"/.exec(command)?.[1];
  const copies = pipeline.steps.filter(({ key }) => key.includes('carry'));
  expect(copies.map((one) => [/\(copy base (\w+)\)/.exec(one.command)[1], storeOf(one)])).toEqual([
    ['out', 's3://private/x'],
    ['other', undefined],
  ]);
});

describe("Buildkite's quotas for one job", () => {
  const filesIn = (folder, count) => Array.from({ length: count }, (_, index) => [`${folder}/${index}`, '']);

  test('part two producers of 3,000 artifacts each', async () => {
    const repo = createRepo(
      components({ a: { produces: 'a/' }, b: { produces: 'b/' }, c: { produces: 'c/' } }),
    );
    const buildkite = await startBuildkite();
    const artifacts = Object.fromEntries([
      ...filesIn('a', 3000),
      ...filesIn('b', 3000),
      ...filesIn('c', 2000),
    ]);
    buildkite.addBuild({ commit: repo.head(), artifacts });
    const { steps } = (await decided(repo, { env: buildkite.env(repo) })).pipeline;
    expect(steps.flatMap(({ command }) => command.match(/(?<=copy \S+ ')\w(?=\/)/g)?.join('') ?? [])).toEqual(
      ['a', 'bc'],
    );
  });

  test('part artifacts by their size', () => {
    const transfer = (name) => ({
      copy: { buildId: 'b', name, files: [{ size: 9 * 2 ** 30 }] },
      store: { env: {}, exports: '' },
    });
    expect(
      copyJobs([...'abcdefg'].map(transfer)).map(({ script }) => script.match(/\(copy/g).length),
    ).toEqual([5, 2]);
  });

  test('share one larger folder among parallel jobs', async () => {
    const artifacts = Object.fromEntries(filesIn('out', 5001));
    const { repo, buildkite } = await start('out/', artifacts);
    const build = await buildkite.build(repo);
    expect([build.state, build.ran, build.artifacts]).toEqual([
      'passed',
      [RESTORE, RESTORE, 'app'],
      artifacts,
    ]);
  });
});
