import { components, decided } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

describe('the table: the first rule that applies decides', () => {
  const repo = createRepo(
    components({
      always: { matches: true },
      changed: {},
      manual: { matches: false },
      'my-app.v2': {},
      release: { branches: 'main release/* !release/old' },
    }),
  );
  const changedFiles = ['changed/x', 'manual/x', 'release/x'];
  const usual = {
    always: 'always',
    changed: 'changed',
    manual: 'on-request',
    'my-app.v2': 'unchanged',
    release: 'branch',
  };
  const RUNS = ['always', 'changed', 'forced', 'selected', 'run-all'];

  test.each([
    [{}, {}],
    [{ PIPELINE_RUN_RELEASE: '1' }, {}],
    [{ PIPELINE_NO_RUN_CHANGED: '1', PIPELINE_RUN_CHANGED: '1' }, { changed: 'no-run' }],
    [{ PIPELINE_NO_RUN_ALWAYS: 'yes' }, { always: 'no-run' }],
    [
      { PIPELINE_RUN_MY_APP_V2: '1', PIPELINE_RUN_MANUAL: '1' },
      { 'my-app.v2': 'forced', manual: 'forced' },
    ],
    [
      { PIPELINE_RUN_ONLY: 'manual, release', PIPELINE_RUN_MY_APP_V2: '1' },
      { manual: 'selected', changed: 'not-selected', 'my-app.v2': 'forced' },
    ],
    [
      { PIPELINE_RUN_ONLY: 'changed', PIPELINE_RUN_ALL: '1' },
      { changed: 'selected', manual: 'not-selected', 'my-app.v2': 'not-selected' },
    ],
    [{ PIPELINE_RUN_ALL: 'true' }, { always: 'run-all', changed: 'run-all', 'my-app.v2': 'run-all' }],
    ...['', '0', 'false', 'FALSE', 'no', 'off'].map((off) => [
      {
        PIPELINE_RUN_ALL: off,
        PIPELINE_RUN_ONLY: off,
        PIPELINE_NO_RUN_CHANGED: off,
        PIPELINE_RUN_MANUAL: off,
      },
      {},
    ]),
  ])('%j gives %j', async (env, differences) => {
    const { reasons, running } = await decided(repo, { env, changedFiles, branch: 'topic' });
    expect(reasons).toEqual({ ...usual, ...differences });
    expect(running).toEqual(Object.keys(reasons).filter((name) => RUNS.includes(reasons[name])));
  });

  test.each([
    ['main', true],
    ['release/1/2', true],
    ['release/old', false],
    ['mainline', false],
  ])('the filter takes the branch %s: %s', async (branch, runs) => {
    expect((await decided(repo, { changedFiles, branch })).running.includes('release')).toBe(runs);
  });

  test('without a base all runs, but for what rules 1, 2 and 5 skip', async () => {
    const env = { BUILDKITE: 'true', PIPELINE_NO_RUN_CHANGED: '1' };
    const { reasons } = await decided(repo, { env, branch: 'topic' });
    expect(reasons).toEqual({ ...usual, changed: 'no-run', 'my-app.v2': 'no-base' });
  });

  test('an unknown name is an error in PIPELINE_RUN_ONLY, and a warning in a variable', async () => {
    await expect(decided(repo, { env: { PIPELINE_RUN_ONLY: 'chnaged' } })).rejects.toThrow(
      'error: PIPELINE_RUN_ONLY names "chnaged", which is no component\n  Did you mean "changed"?',
    );
    const { warnings } = await decided(repo, { env: { PIPELINE_RUN_CHNAGED: '1' } });
    expect(warnings).toEqual(['PIPELINE_RUN_CHNAGED names no component']);
  });
});

describe('pulling in', () => {
  const repo = createRepo(
    components({
      app: { depends_on: 'lint', expects: ['lib.tgz', '.phony/ready'] },
      lint: { depends_on: 'tools' },
      tools: { matches: false },
      lib: { produces: 'lib.tgz' },
      ready: { produces: '.phony/ready' },
    }),
  );
  const changedFiles = ['app/x'];

  test('depends_on runs, transitively and first; expects only orders', async () => {
    const { running, reasons } = await decided(repo, { changedFiles, baseBuild: 'b' });
    expect(running).toEqual(['tools', 'lint', 'app']);
    expect(Object.keys(reasons)).toEqual(['lib', 'ready', 'tools', 'lint', 'app']);
  });

  test('a producer or a dependency does not make those after it run', async () => {
    const { running } = await decided(repo, { changedFiles: ['lib/x', 'lint/x'], baseBuild: 'b' });
    expect(running).toEqual(['lib', 'tools', 'lint']);
  });

  test('a producer runs where its artifact has no source, unless that is phony', async () => {
    expect((await decided(repo, { changedFiles })).reasons).toMatchObject({
      lib: 'needed',
      ready: 'unchanged',
    });
  });

  test('it goes past PIPELINE_RUN_ONLY', async () => {
    const { running } = await decided(repo, { changedFiles, env: { PIPELINE_RUN_ONLY: 'lint' } });
    expect(running).toEqual(['tools', 'lint']);
  });

  test('PIPELINE_NO_RUN resists it, with a warning', async () => {
    const env = { PIPELINE_NO_RUN_LINT: '1', PIPELINE_NO_RUN_LIB: '1' };
    const { running, warnings } = await decided(repo, { changedFiles, env });
    expect(running).toEqual(['app']);
    expect(warnings).toEqual([
      'app depends on lint, which stays skipped: PIPELINE_NO_RUN_LINT is set',
      'app has no up-to-date lib.tgz from lib, which stays skipped: PIPELINE_NO_RUN_LIB is set',
    ]);
  });
});
