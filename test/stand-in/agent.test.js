import { startBuildkite } from '../support/buildkite/index.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';

const repo = createRepo({ 'out/a.txt': 'a', 'out/deep/b.txt': 'b', "out/it's é.md": 'c' });
let buildkite, env, build;
beforeEach(async () => {
  buildkite = await startBuildkite();
  env = buildkite.env(repo);
  [build] = buildkite.builds;
  repo.git('clean', '-fdq');
});

const shell = (script, input) =>
  run('/bin/bash', ['-ec', `agent() { buildkite-agent "$@"; }; ${script}`], { cwd: repo.dir, env, input });

describe('artifact', () => {
  test.each([
    ['out/*', ['out/a.txt', "out/it's é.md"]],
    ['./out/**/*.txt', ['out/a.txt', 'out/deep/b.txt']],
    ['out/{a,z}.tx?;out/deep/[bc].txt', ['out/a.txt', 'out/deep/b.txt']],
    ['out/deep/[a-c].txt;out;out/;missing/*', []],
  ])('upload %s', async (pattern, paths) => {
    expect(await shell(`agent artifact upload '${pattern}'`)).toMatchObject({ code: 0 });
    expect(build.artifacts.map(({ path }) => path)).toEqual(paths);
  });

  test.each([
    [`search --format '%p\\n' -- 'x/*'`, 0, 'x/1\nx/y/2\n'],
    [`search --format '%p ' 'twice*'`, 0, 'twice twice '],
    [`search 'x/?'`, 1, ''],
    [`search --allow-empty-results nothing`, 0, ''],
    [`download 'x/*' . && cat x/y/2`, 0, 'two'],
    [`download 'twice*' . && cat twice`, 0, 'new'],
    [`download out/c out && cat out/c`, 0, 'collapsed'],
    [`download twice .`, 1, ''],
    [`download x/ .`, 1, ''],
    [`download x/1 missing`, 1, ''],
    [`download --allow-empty-results x/1 .`, 1, ''],
  ])('%s', async (call, code, stdout) => {
    const artifacts = { 'x/1': 'one', 'x/y/2': 'two', twice: ['old', 'new'], 'out/c': 'collapsed' };
    const { id } = buildkite.addBuild({ artifacts });
    expect(await shell(`agent artifact ${call.replace(' ', ` --build ${id} `)}`)).toMatchObject({
      code,
      stdout,
    });
  });

  test('expiry hides a build’s artifacts', async () => {
    const old = buildkite.addBuild({ artifacts: { a: 'a' } });
    buildkite.expireArtifacts(old);
    expect((await shell(`agent artifact search a --build ${old.id}`)).stderr).toContain('no artifacts found');
  });
});

test('meta-data', async () => {
  const script = `agent meta-data set a 1; agent meta-data set b; agent meta-data get b
    agent meta-data get c --default none; agent meta-data exists a; agent meta-data exists c`;
  expect(await shell(script, 'piped')).toMatchObject({ code: 100, stdout: 'piped\nnone\n' });
  expect((await shell('agent meta-data set big', 'x'.repeat(100_001))).stderr).toContain('100 KB');
  expect((await shell('agent meta-data set blank ""')).code).toBe(1);
  expect(build.meta_data).toEqual({ a: '1', b: 'piped' });
});

test('annotate', async () => {
  await shell('agent annotate old; agent annotate --style info; agent annotate --append " more"', 'new');
  expect(build.annotations).toEqual([{ context: 'default', style: 'info', body: 'new more' }]);
});

describe('pipeline upload', () => {
  const yaml = 'env: {A: $BUILDKITE_BRANCH, B: 0755}\nsteps: [{<<: {commands: [$A, $$B]}, plugins: [x#v1]}]';

  test('a dry run expands, normalises and uploads nothing', async () => {
    expect(JSON.parse((await shell('agent pipeline upload --dry-run', yaml)).stdout)).toEqual({
      env: { A: 'main', B: '493' },
      steps: [
        { command: 'main\n$B', plugins: [{ 'github.com/buildkite-plugins/x-buildkite-plugin#v1': null }] },
      ],
    });
    expect(build.uploads).toEqual([]);
  });

  test('--no-interpolation', async () => {
    await shell('agent pipeline upload --no-interpolation', yaml);
    expect(build.uploads[0].steps[0].commands).toEqual(['$A', '$$B']);
  });

  test.each([
    ['', 0, ''],
    ['steps: [', 1, 'parsing failed'],
    ['[{command: a, parallelism: 500}, wait]', 1, '501 jobs'],
    ['[{command: a, key: a}, {command: b, id: a}]', 1, 'already been used'],
    ['[{command: $BUILDKITE_API_ACCESS_TOKEN}]', 1, 'holds the value'],
  ])('"%s" uploads nothing', async (input, code, message) => {
    const result = await shell('agent pipeline upload', input);
    expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
    expect(build.uploads).toEqual([]);
  });
});

test('a fault hits only the calls that it names', async () => {
  buildkite.agent.fail('meta-data set', { code: 7, when: ({ args }) => args[0] === 'b' });
  await shell('for key in a b b; do agent meta-data set $key 1 || true; done');
  expect(buildkite.agent.calls.map(({ code }) => code)).toEqual([0, 7, 0]);
});

test('npx fetches nothing', async () => {
  expect((await shell('npx --yes other')).stderr).toContain('the stand-in has only monofo-ts');
});
