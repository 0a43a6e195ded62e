import { createHash } from 'node:crypto';
import { encodeRecord, recordOf } from '../../src/compute/evidence/record-format.js';
import { components, step } from '../support/monorepo.js';
import { flaky, project, recordKeysOf } from './support.js';

const UPLOAD = 'monofo-ts pipeline | buildkite-agent pipeline upload';

test('the command leaves a record without a job, and a dry run leaves none', async () => {
  const { build } = await project({ a: {} });
  const built = await build();
  expect([built.ran, recordKeysOf(built).length]).toEqual([['a'], 1]);
  expect(recordKeysOf(await build({ command: 'monofo-ts pipeline --upload --dry-run' }))).toEqual([]);
});

test('the library leaves it in a step, so that only a pipeline that is uploaded has one', async () => {
  const { buildkite, build, decide } = await project({ a: {} });
  const { yaml } = await decide();
  expect(buildkite.builds[0].meta_data).toEqual({});
  const built = await build({ command: `buildkite-agent pipeline upload <<'END'\n${yaml}END` });
  expect(built.ran.toSorted()).toEqual(['a', 'monorepo-record']);
  expect((await decide()).plan.base.buildId).toBe(built.id);
});

describe('where it cannot be written', () => {
  test('the build goes on, is no base, and what it ran is not forgotten', async () => {
    const { buildkite, build, edit, revert, decide, switchTo } = await project({ deploy: {}, docs: {} });
    const first = await build();
    switchTo('staging');
    edit('deploy');
    buildkite.agent.fail('meta-data set', { times: 2 });
    const unrecorded = await build({ branch: 'staging' });
    expect([unrecorded.state, unrecorded.ran]).toEqual(['passed', ['deploy']]);
    expect(unrecorded.log).toContain("warning: Cannot write this build's record");
    await build();
    expect((await decide()).plan.base.buildId).toBe(first.id);
    revert();
    expect((await decide({ branch: 'staging' })).reasons.deploy).toBe('other-inputs');
  });

  test('a push counts for every component, as its steps may have had other names, until they have passed', async () => {
    const { repo, buildkite, build, ran, revert, switchTo } = await project({ deploy: {} });
    await build();
    switchTo('staging');
    repo.commit(components({ deploy: { steps: [step('ship')] } }));
    buildkite.agent.fail('meta-data set');
    expect(await ran({ branch: 'staging' })).toEqual(['ship']);
    revert();
    expect(await ran({ branch: 'staging' })).toEqual(['deploy']);
    expect(await ran({ branch: 'staging' })).toEqual(['nothing-to-do']);
  });

  test.each(['schedule', 'ui', 'api'])(
    'so does a build from %s, by the step that tried again',
    async (source) => {
      const { repo, buildkite, build, ran, revert, switchTo } = await project({ deploy: {} });
      await build();
      switchTo('staging');
      repo.commit(components({ deploy: { steps: [step('ship')] } }));
      buildkite.agent.fail('meta-data set', { times: 2 });
      const unrecorded = await build({ branch: 'staging', source });
      expect([unrecorded.state, unrecorded.ran.toSorted()]).toEqual(['passed', ['monorepo-record', 'ship']]);
      revert();
      expect(await ran({ branch: 'staging' })).toEqual(['deploy']);
      expect(await ran({ branch: 'staging' })).toEqual(['nothing-to-do']);
    },
  );

  test('a push whose generator failed has run nothing', async () => {
    const { build, ran, switchTo } = await project({ deploy: {} });
    await build();
    switchTo('staging');
    await build({ branch: 'staging', command: 'false' });
    expect(await ran({ branch: 'staging' })).toEqual(['nothing-to-do']);
  });

  test('a build that holds something back writes it in a step, and cannot pass without', async () => {
    const { buildkite, build, reasons } = await project({ a: {}, b: {} });
    const partial = { agentEnv: { PIPELINE_RUN_ONLY: 'a' } };
    buildkite.agent.fail('meta-data set', { times: 2 });
    expect((await build(partial)).state).toBe('failed');
    buildkite.agent.fail('meta-data set');
    expect((await build(partial)).state).toBe('passed');
    expect(await reasons()).toEqual({ a: 'unchanged', b: 'pending' });
  });
});

test('a second run of the generator does not hide what the first held back', async () => {
  const { build, reasons } = await project({ a: {}, b: {} });
  const built = await build({
    command: `PIPELINE_RUN_ONLY=a ${UPLOAD}; monofo-ts pipeline; monofo-ts pipeline`,
  });
  expect(recordKeysOf(built)).toHaveLength(2);
  expect(await reasons()).toEqual({ a: 'unchanged', b: 'pending' });
});

describe('two folders', () => {
  const within = (folder, files) =>
    Object.fromEntries(Object.entries(files).map(([path, file]) => [`${folder}/${path}`, file]));
  const generating = (...folders) => ({
    command: folders.map((folder) => UPLOAD.replace('pipeline', `pipeline -C ${folder}`)).join('\n'),
  });

  async function twoFolders() {
    const started = await project({});
    for (const name of ['one', 'two']) {
      const files = components({ [name]: { steps: [flaky(name, { depends_on: [] })] } });
      started.repo.commit(within(name, { ...files, '.buildkite/monofo.yml': { reuse: true } }));
    }
    return started;
  }

  test('in one build each have their own record, and know each other’s steps', async () => {
    const { build, ran } = await twoFolders();
    await build({ ...generating('one', 'two'), env: { FAIL: 'two' } });
    expect(await ran(generating('one', 'two'))).toEqual(['nothing-to-do', 'two']);
    expect((await build(generating('one', 'two'))).state).toBe('passed');
  });

  test('a build of one is no base for the other', async () => {
    const { ran } = await twoFolders();
    await ran(generating('one'));
    expect(await ran(generating('two'))).toEqual(['two']);
  });
});

describe('its size', () => {
  const digest = (text, length) => createHash('sha256').update(text).digest('hex').slice(0, length);
  const recordWith = (count) => ({
    runs: Array.from({ length: count }, (_, index) => {
      const name = `service-${digest(`${index}`, 6)}`;
      const keys = ['build', 'lint', 'test'].map((job) => `${name}-${job}`);
      return { name, inputs: digest(name, 20), hash: digest(`${name}!`, 32), keys, jobs: 3 };
    }),
    ...{ pending: [], stale: [], carries: false, env: {}, otherKeys: [] },
  });

  test('a hundred records of a hundred runs leave a page of 1 MB room for its builds', () => {
    expect(JSON.stringify(encodeRecord(recordWith(100), 'set')).length).toBeLessThan(7500);
  });

  test('a large one is cut into parts, and is unreadable without one of them', () => {
    const [record, parts] = [recordWith(4000), encodeRecord(recordWith(4000), 'set')];
    expect(parts.map(([, value]) => value.length < 100_000)).toEqual([true, true, true, true, true]);
    expect(recordOf({ metaData: Object.fromEntries(parts) }, 'set')).toEqual(record);
    for (const kept of [parts.slice(1), parts.slice(0, -1)])
      expect(recordOf({ metaData: Object.fromEntries(kept) }, 'set')).toBeUndefined();
  });
});

test('a key that is made for a step does not depend on what else runs', async () => {
  const { decide, edit, build } = await project(
    { a: { steps: [step('first'), { command: 'true' }] }, b: {} },
    { reuse: true },
  );
  const keysOf = async () =>
    (await decide()).pipeline.steps.map(({ key }) => key).filter((key) => key.startsWith('monofo-'));
  const inFull = await keysOf();
  await build();
  edit('a');
  expect([inFull.length, await keysOf()]).toEqual([1, inFull]);
});
