import { monofo } from '../support/cli.js';
import { components, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { scheduledWith } from '../support/scheduled.js';

const RESTORE = 'monorepo-inject-artifacts';
const rules = { order: 'graph' };
const scheduled = (sections, ...changed) => scheduledWith({ rules }, sections, ...changed);
const buildAndTest = (name, section) => ({
  ...section,
  steps: [step(`${name}-build`), 'wait', step(`${name}-test`)],
});

test('a wait holds only the steps of its own component', async () => {
  const { pipeline } = await scheduled({ a: buildAndTest('a'), b: buildAndTest('b') }, 'a', 'b');
  expect(pipeline.steps).toEqual(
    ['a', 'b'].flatMap((name) => [
      step(`${name}-build`, { depends_on: [] }),
      step(`${name}-test`, { depends_on: [`${name}-build`] }),
    ]),
  );
});

test('so does a block, and an input holds nothing until a wait follows', async () => {
  const sections = {
    a: { steps: [step('a'), { block: 'Go?' }, step('deploy')] },
    b: { steps: [{ input: 'Name?' }, step('beside'), 'wait', step('after')] },
    c: {},
  };
  const { ranWhenFailing } = await scheduled(sections, 'a', 'b', 'c');
  expect(await ranWhenFailing('none')).toEqual(['a', 'beside', 'c']);
  expect(await ranWhenFailing('none', { unblock: true })).toEqual(['a', 'after', 'beside', 'c', 'deploy']);
});

test.each([{ expects: 'out' }, { depends_on: 'lib' }, { affected_by: 'lib' }, { affected_by: 'l*' }])(
  'with %j, a component waits for every step of the other',
  async (link) => {
    const sections = { lib: buildAndTest('lib', { produces: 'out' }), app: link, other: {} };
    const { waits, ranWhenFailing } = await scheduled(sections, 'lib', 'app', 'other');
    expect([waits('app', 'lib-test'), waits('other', 'lib-build')]).toEqual([true, false]);
    expect(await ranWhenFailing('lib-test')).not.toContain('app');
  },
);

test('a consumer waits for the restore, and for what its skipped producer waited for', async () => {
  const sections = {
    a: { produces: '.phony/a' },
    b: { expects: '.phony/a', produces: 'out' },
    c: { expects: 'out' },
    d: {},
  };
  const { waits } = await scheduled(sections, 'a', 'c', 'd');
  expect([waits('c', RESTORE), waits('c', 'a'), waits('d', RESTORE)]).toEqual([true, true, false]);
});

test("a step's depends_on adds to that, and an empty one frees it", async () => {
  const app = {
    depends_on: 'lib',
    steps: [step('both', { depends_on: 'z' }), step('free', { depends_on: [] })],
  };
  const { waits, pipeline } = await scheduled({ app, lib: {}, z: {} }, 'app', 'z');
  expect([waits('both', 'lib'), waits('both', 'z'), waits('free', 'lib')]).toEqual([true, true, false]);
  expect(pipeline.steps.map(({ key }) => key)).toEqual(['lib', 'z', 'both', 'free']);
});

test('a step that its condition leaves out is not relied on to pass order along', async () => {
  const onMain = { if: 'build.branch == "main"' };
  const sections = {
    a: { steps: [step('build'), 'wait', step('publish', onMain), 'wait', step('test')] },
    b: { affected_by: 'a', steps: [{ group: 'G', ...onMain, steps: [step('b')] }] },
    c: { affected_by: 'b' },
  };
  const { waits } = await scheduledWith({ rules, branch: 'topic' }, sections, 'a');
  expect([waits('test', 'build'), waits('c', 'test')]).toEqual([true, true]);
});

test('continue_on_failure lets a report run, but not what is downstream', async () => {
  const sections = {
    a: { steps: [step('test'), { wait: null, continue_on_failure: true }, step('report')] },
    b: { affected_by: 'a' },
  };
  expect(await (await scheduled(sections, 'a')).ranWhenFailing('test')).toEqual(['report', 'test']);
});

test('groups of one label merge, and their waits stay with their own components', async () => {
  const inGroup = (name) => ({ steps: [{ group: 'Checks', steps: buildAndTest(name).steps }] });
  const { pipeline, waits } = await scheduled({ a: inGroup('a'), b: inGroup('b') }, 'a', 'b');
  expect(pipeline.steps).toHaveLength(1);
  expect([waits('b-test', 'b-build'), waits('b-test', 'a-build'), waits('b-build', 'a-build')]).toEqual([
    true,
    false,
    false,
  ]);
});

test('an approval of a skipped component stays for a step that names it, and for no other', async () => {
  const gate = { steps: [{ block: 'Go?', key: 'go' }] };
  const named = await scheduled(
    { gate, deploy: { steps: [step('deploy', { depends_on: 'go' })] } },
    'deploy',
  );
  const affected = await scheduled({ gate, deploy: { affected_by: 'gate' } }, 'deploy');
  expect([await named.ranWhenFailing('none'), await affected.ranWhenFailing('none')]).toEqual([
    [],
    ['deploy'],
  ]);
});

test('the members of a circle run side by side, after what affects any of them', async () => {
  const sections = {
    a: { affected_by: 'b' },
    b: { affected_by: ['a', 'lib'] },
    lib: {},
    deploy: { affected_by: 'a' },
  };
  const { waits } = await scheduled(sections, 'lib');
  expect([waits('a', 'b'), waits('b', 'a')]).toEqual([false, false]);
  expect([waits('a', 'lib'), waits('deploy', 'b')]).toEqual([true, true]);
});

test('a step that names one downstream of it is an error', async () => {
  const sections = { a: { steps: [step('a', { depends_on: 'b' })] }, b: { affected_by: 'a' } };
  await expect(scheduled(sections, 'a')).rejects.toThrow(
    /pipeline\.a\.yml:\d+:\d+: error: Steps wait for each other.*"b" waits for "a"/s,
  );
});

describe('in a workspace', () => {
  const manifest = (name, ...dependencies) =>
    JSON.stringify({ name, dependencies: Object.fromEntries(dependencies.map((one) => [one, '*'])) });
  const workspace = (section, build) => ({
    'package.json': JSON.stringify({ workspaces: ['core', 'lib', 'app'] }),
    ...{
      'core/package.json': manifest('core'),
      'lib/package.json': manifest('lib', 'core'),
      'app/package.json': manifest('app', 'lib'),
    },
    '.buildkite/pipeline.packages.yml': {
      monorepo: { for_each: 'workspaces', name: '{{each.id}}', ...section },
      steps: [step('{{each.id}}-build', build), 'wait', step('{{each.id}}-test')],
    },
  });
  const deploy = { deploy: { affected_by: 'app' } };

  test('packages wait for nothing by themselves, but a deploy waits for all that affect it', async () => {
    const { waits } = await scheduledWith({ rules, files: workspace() }, deploy, 'core');
    expect([waits('app-test', 'core-build'), waits('deploy', 'core-test')]).toEqual([false, true]);
  });

  test("a step can wait for its dependencies' builds alone", async () => {
    const files = workspace({}, { depends_on: '{{dependency.id}}-build' });
    const { waits } = await scheduledWith({ rules, files }, deploy, 'core');
    expect([waits('app-build', 'core-build'), waits('app-test', 'lib-test')]).toEqual([true, false]);
  });

  test('or a package for their artifacts, which are restored', async () => {
    const files = workspace({ produces: '{{each.id}}.tgz', expects: '{{dependency.id}}.tgz' });
    const { waits } = await scheduledWith({ rules, files }, deploy, 'lib');
    expect([waits('lib-build', RESTORE), waits('app-build', 'lib-test')]).toEqual([true, true]);
  });
});

test.each([
  ['file', { components: ['a', 'b', 'c'], weight: 5 }],
  ['graph', { components: ['b', 'c'], weight: 4 }],
])('under order: %s, the critical path follows the steps', async (order, path) => {
  const sections = { a: buildAndTest('a'), b: buildAndTest('b'), c: buildAndTest('c', { depends_on: 'b' }) };
  const repo = createRepo({ ...components(sections), '.buildkite/monofo.yml': { order } });
  const { stdout } = await monofo(['graph', '--format', 'json'], { cwd: repo.dir });
  expect(JSON.parse(stdout).criticalPath).toEqual(path);
});
