import { project } from '../evidence/support.js';
import { startBuildkite } from '../support/buildkite/index.js';
import { Schedule } from '../support/buildkite/schedule/schedule.js';
import { components, decided, producing, step } from '../support/monorepo.js';
import { recordIn, recordOfPipeline } from '../support/record.js';
import { createRepo } from '../support/repo.js';

// The smallest example of each kind of fault that the simulation can find.

const RESTORE = 'monorepo-inject-artifacts';
const freeBlock = { block: 'Go?', key: 'go', depends_on: [] };
const tolerantWait = { wait: null, continue_on_failure: true };

/** What happens when only the `changed` components have changes. */
async function outcome(sections, changed, env) {
  const repo = createRepo(components(sections));
  const changedFiles = changed.map((name) => `${name}/file`);
  const result = await decided(repo, { changedFiles, baseBuild: 'base', env });
  const schedule = new Schedule(result.pipeline);
  expect(schedule.errors).toEqual([]);
  return {
    ...result,
    record: recordOfPipeline(result.pipeline),
    has: (key) => schedule.byKey.has(key),
    waits: (later, earlier) => schedule.mustFinishBefore(earlier, later),
    ranWhenFailing: async (key) =>
      (await schedule.run((job) => Number(job.key === key), { unblock: true })).ran,
  };
}

describe('what runs', () => {
  test('a component that cannot run on the base build’s branch runs, and affects no other', async () => {
    const repo = createRepo(components({ a: { branches: 'release/*' }, b: { affected_by: 'a' } }));
    const buildkite = await startBuildkite();
    buildkite.addBuild({ commit: repo.head() });
    const { reasons } = await decided(repo, { env: buildkite.env(repo, { branch: 'release/1' }) });
    expect(reasons).toEqual({ a: 'base-branch', b: 'unchanged' });
  });

  test('a check that only keeps off the base build’s branch runs for its changes alone', async () => {
    const repo = createRepo(components({ a: { branches: '!main' } }));
    const buildkite = await startBuildkite();
    buildkite.addBuild({ commit: repo.head() });
    const { reasons } = await decided(repo, { env: buildkite.env(repo, { branch: 'topic' }) });
    expect(reasons).toEqual({ a: 'unchanged' });
  });

  const chain = { a: { produces: 'x' }, b: { expects: 'x', produces: 'y' }, c: { expects: 'y' } };

  test('what runs on a held-back producer’s old artifact stays pending, and so does what it feeds', async () => {
    const { record } = await outcome(chain, ['a', 'b', 'c'], { PIPELINE_NO_RUN_A: '1' });
    expect(record).toMatchObject({ pending: ['a', 'b', 'c'], stale: ['b'] });
  });

  test('what is made from the old artifact of a producer that the branch shuts out is stale', async () => {
    const { record } = await outcome({ ...chain, a: { produces: 'x', branches: 'other' } }, ['a', 'b'], {
      BUILDKITE: 'true',
    });
    expect(record).toMatchObject({ pending: [], stale: ['a', 'b'] });
  });

  test.each([
    ['main', ['x']],
    ['topic', []],
  ])('a stale artifact is carried only where its producer is shut out (%s)', async (branch, carried) => {
    const repo = createRepo(components({ a: { branches: '!main', produces: 'x' } }));
    const buildkite = await startBuildkite();
    const record = '{"version":1,"pending":[],"stale":["a"]}';
    buildkite.addBuild({
      commit: repo.head(),
      artifacts: { x: 'old' },
      meta_data: { 'monofo:pending': record },
    });
    const build = await buildkite.build(repo, { branch });
    expect([Object.keys(build.artifacts), recordIn(build.metaData).stale]).toEqual([carried, ['a']]);
  });

  test('a producer that is not selected runs if it has changes and shares its folder', async () => {
    const sections = { a: { produces: 'out/' }, b: { produces: 'out/' }, c: { expects: 'out/' } };
    expect((await outcome(sections, ['a'], { PIPELINE_RUN_ONLY: 'c' })).reasons.a).toBe('needed');
  });

  test.each([
    ['is stale', ['a'], {}],
    ['has changes', [], { 'a/file': 'new' }],
  ])(
    'a producer that is not selected and %s runs if another branch’s fills its folder',
    async (_, stale, files) => {
      const repo = createRepo(
        components({
          a: { produces: 'out/' },
          b: { produces: 'out/', branches: 'main' },
          c: { expects: 'out/' },
        }),
      );
      const buildkite = await startBuildkite();
      const meta_data = { 'monofo:pending': JSON.stringify({ version: 1, pending: [], stale }) };
      buildkite.addBuild({ commit: repo.head(), artifacts: { 'out/b': 'b' }, meta_data });
      repo.commit(files);
      const env = buildkite.env(repo, { branch: 'topic', env: { PIPELINE_RUN_ONLY: 'c' } });
      expect((await decided(repo, { env })).reasons.a).toBe('needed');
    },
  );
});

test('a shared folder is not carried from an earlier run of one maker, where it has the other’s old files', async () => {
  const filling = (name) => [
    step(name, { command: `mkdir -p out; date > out/${name}`, artifact_paths: 'out/*' }),
  ];
  const { repo, build, edit, switchTo } = await project({
    a: { produces: 'out/', steps: filling('a') },
    b: { produces: 'out/', steps: filling('b'), pure: true, hash_env: 'FLAVOUR' },
  });
  const [first, other] = [repo.head(), { env: { FLAVOUR: 'other' } }];
  await build();
  edit('a');
  await build(other);
  switchTo('main', first);
  expect((await build()).ran).toEqual(['a']);
  const { ran, artifacts } = await build(other);
  expect([ran, artifacts]).toEqual([['nothing-to-do'], {}]);
});

describe('the cache', () => {
  const env = { MONOFO_CACHE: 'dynamodb', MONOFO_COMMAND: 'monofo-ts' };

  test('takes no run on an artifact that another branch has another producer for', async () => {
    const sections = {
      a: { produces: 'x', branches: 'main' },
      b: { produces: 'x', branches: '!main' },
      c: { expects: 'x', pure: true },
    };
    const { running, has } = await outcome(sections, ['b', 'c'], { ...env, BUILDKITE_BRANCH: 'topic' });
    expect([running, has('record-success-c')]).toEqual([['b', 'c'], false]);
  });

  test.each([
    ['main', true],
    ['topic', false],
  ])(
    'takes a run only on a branch where no other component makes the same files (%s)',
    async (branch, isTaken) => {
      const sections = { a: { pure: true, produces: 'out/' }, b: { produces: 'out/', branches: '!main' } };
      const { has } = await outcome(sections, ['a', 'b'], { ...env, BUILDKITE_BRANCH: branch });
      expect(has('record-success-a')).toBe(isTaken);
    },
  );

  test('gives files that no copy from the base build overwrites', async () => {
    const buildkite = await startBuildkite();
    const repo = createRepo(
      components({
        a: { pure: true, produces: 'out', steps: [producing('a', 'out')] },
        b: { branches: 'main', produces: 'out' },
      }),
    );
    buildkite.addBuild({ commit: repo.head(), artifacts: { out: 'from the base' } });
    repo.git('checkout', '--quiet', '-b', 'topic');
    repo.commit({ 'a/file': 'new' });
    const { id } = await buildkite.build(repo, { branch: 'topic' });
    const { reasons, yaml } = await decided(repo, { env: buildkite.env(repo, { branch: 'topic' }) });
    expect([reasons.a, yaml.match(/copy \S+ out/g)]).toEqual(['cached', [`copy ${id} out`]]);
  });

  test.each([
    ['the restore', ['c'], RESTORE],
    ['a producer’s producer', ['a', 'b', 'c'], 'a'],
  ])('takes no run that went on after %s had failed', async (_, changed, failing) => {
    const sections = {
      a: { produces: 'x' },
      b: { expects: 'x', produces: 'y', steps: [tolerantWait, step('b')] },
      c: {
        expects: 'y',
        pure: true,
        steps: [step('c', { depends_on: 'b', allow_dependency_failure: changed.length === 1 })],
      },
    };
    const { has, ranWhenFailing } = await outcome(sections, changed, env);
    expect(has('record-success-c')).toBe(true);
    const ran = await ranWhenFailing(failing);
    expect([ran.includes('c'), ran.includes('record-success-c')]).toEqual([true, false]);
  });
});

describe('order', () => {
  const freeWait = { wait: null, depends_on: [] };
  const after = (key) => [step('c', { depends_on: key })];

  test.each([
    [
      'it names a group that only a free block holds, and whose skipped step named a',
      [
        freeBlock,
        'wait',
        { group: 'g', key: 'g', steps: [{ block: 'Sure?' }, step('b', { depends_on: 'a' })] },
      ],
      [step('c', { depends_on: 'g' }), step('later', { depends_on: 'go' })],
    ],
    ['a skipped wait is followed by a free block', ['wait', step('b')], [freeBlock, step('c')]],
    ['a skipped wait is followed by a free wait', ['wait', step('b')], [freeWait, step('c')]],
    ['it names a skipped step below a free block', ['wait', step('first'), freeBlock, step('b')], after('b')],
    [
      'it names a group of which only a free block stays',
      ['wait', { group: 'g', key: 'g', steps: [step('b'), freeBlock] }],
      after('g'),
    ],
  ])('c still waits for a when %s', async (_, b, c) => {
    const { waits } = await outcome({ a: {}, b: { steps: b }, c: { steps: c } }, ['a', 'c']);
    expect(waits('c', 'a')).toBe(true);
  });

  test.each([
    ['a free wait', [freeWait]],
    ['a wait that Buildkite ignores', [freeBlock, 'wait']],
  ])('a step that names a skipped one is not content with a step below %s', async (_, barriers) => {
    const sections = {
      a: { steps: [step('a'), ...barriers, step('later')] },
      b: { steps: ['wait', step('b')] },
      c: { steps: after('b') },
    };
    expect((await outcome(sections, ['a', 'c'])).waits('c', 'a')).toBe(true);
  });

  test.each([
    ['the skipped wait stood beside it anyway', [step('b'), 'wait'], [freeBlock, step('c')]],
    ['no step below relies on it by position', ['wait', step('b')], [freeBlock, ...after('go')]],
  ])('a free block stays free when %s', async (_, b, c) => {
    const { waits } = await outcome({ a: {}, b: { steps: b }, c: { steps: c } }, ['a', 'c']);
    expect(waits('go', 'a')).toBe(false);
  });

  test('a consumer waits for the restore when a skipped wait reached a producer further down', async () => {
    const sections = {
      a: { steps: [step('a', { depends_on: 'b' }), 'wait'] },
      b: { produces: 'x', steps: [step('b', { depends_on: [] })] },
      c: { expects: 'x' },
    };
    expect((await outcome(sections, ['c'])).waits('c', RESTORE)).toBe(true);
  });

  test.each([
    ['wait', freeWait],
    ['block', freeBlock],
  ])('a skipped wait that reached further down still holds a step below a free %s', async (_, barrier) => {
    const sections = {
      a: { steps: [step('a', { depends_on: 'b' }), 'wait'] },
      b: { steps: [step('b', { depends_on: [] })] },
      c: { steps: [barrier, step('c')] },
    };
    expect((await outcome(sections, ['b', 'c'])).waits('c', 'b')).toBe(true);
  });

  test('a consumer waits for the restore when skipping puts its wait beside a free block', async () => {
    const sections = {
      a: { steps: [freeBlock] },
      b: { produces: 'x' },
      c: { expects: 'x', steps: ['wait', step('c')] },
    };
    expect((await outcome(sections, ['a', 'c'])).waits('c', RESTORE)).toBe(true);
  });

  test.each([
    [
      'a skipped block made Buildkite ignore a skipped wait',
      [{ block: 'Go?' }, tolerantWait, step('b')],
      [step('c')],
    ],
    ['a skipped block made Buildkite ignore its own wait', [{ block: 'Go?' }], [tolerantWait, step('c')]],
    [
      'a skipped wait tolerated only what it named',
      ['wait', { ...tolerantWait, depends_on: [] }],
      [step('c')],
    ],
    [
      'a skipped step of its group named a',
      [tolerantWait, { group: 'g', steps: [step('b', { depends_on: 'a' }), 'wait'] }],
      [{ group: 'g', steps: [step('c')] }],
    ],
  ])('a failure of a still stops c when %s', async (_, b, c) => {
    const { ranWhenFailing } = await outcome({ a: {}, b: { steps: b }, c: { steps: c } }, ['a', 'c']);
    expect((await ranWhenFailing('a')).filter((key) => key !== 'go')).toEqual(['a']);
  });

  test.each([
    ['a group of which only an approval stays', 'g'],
    ['a skipped step below two waits of a group', ['last', 'go']],
  ])('a failure of a still stops c, which names %s', async (_, keys) => {
    const steps = [
      step('first'),
      'wait',
      step('b', { depends_on: 'a' }),
      { input: 'Go?', key: 'go' },
      'wait',
      step('last'),
    ];
    const sections = {
      a: {},
      b: { steps: [tolerantWait, { group: 'g', key: 'g', steps }] },
      c: { steps: after(keys) },
    };
    const { ranWhenFailing } = await outcome(sections, ['a', 'c']);
    expect(await ranWhenFailing('a')).not.toContain('c');
  });

  test.each([
    ['is skipped', []],
    ['stays', [step('named', { depends_on: 'go' })]],
  ])('a failure still stops c when an excluded step parts its wait from a block that %s', async (_, more) => {
    const sections = {
      a: {},
      b: { steps: [step('b'), { block: 'Go?', key: 'go' }], excluded_steps: [step('instead')] },
      c: { steps: [tolerantWait, step('c'), ...more] },
    };
    expect(await (await outcome(sections, ['a', 'c'])).ranWhenFailing('a')).not.toContain('c');
  });

  test('an excluded step does not wait for a step further down that a skipped wait reached', async () => {
    const sections = {
      a: {
        steps: [{ wait: null, depends_on: 'b' }, step('a', { depends_on: [] })],
        excluded_steps: [step('a')],
      },
      b: { steps: [step('b', { depends_on: 'a' })] },
    };
    expect((await outcome(sections, ['b'])).waits('b', 'a')).toBe(true);
  });

  test('an excluded step does not wait for what came after the step whose key it takes', async () => {
    const sections = {
      a: { steps: [step('a'), { block: 'Go?', depends_on: 'b' }], excluded_steps: [step('a')] },
      b: { steps: [step('b', { depends_on: 'a' })] },
    };
    expect((await outcome(sections, ['b'])).waits('b', 'a')).toBe(true);
  });
});
