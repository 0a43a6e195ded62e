import * as library from '../../src/index.js';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { errorsIn, generateIn, runningIn } from '../support/generate.js';
import { createRepo, repoFromFixture } from '../support/repo.js';

const { generate, MonofoError, parse, stringify } = library;
const repo = repoFromFixture('workspace');
const returning = (...definitions) => ({ extraComponents: () => definitions });
const made = (monorepo, steps = [{ command: 'true' }]) => ({ monorepo, steps });

test('the exports are these, as each is a promise', () => {
  expect(Object.keys(library).sort()).toEqual([
    'Graph',
    'MonofoError',
    'generate',
    'interpolate',
    'parse',
    'stringify',
  ]);
});

test('in a build it gives what the commands print, and a step for the record', async () => {
  const [bk, shop] = [await startBuildkite(), repoFromFixture('shop')];
  const { id } = bk.addBuild({ state: 'passed', branch: 'main', commit: shop.head() });
  shop.commit({ 'services/api/new.js': '' });
  const call = { cwd: shop.dir, env: bk.env(shop) };
  const { yaml, pipeline, plan } = await generate(call);
  expect(plan.base.buildId).toBe(id);
  expect(bk.builds.at(-1).annotations).toEqual([]);
  const printed = (await monofo(['pipeline'], call)).stdout;
  expect([yaml.slice(0, printed.length), pipeline.steps.at(-1).key]).toEqual([printed, 'monorepo-record']);
  expect(plan).toEqual(JSON.parse((await monofo(['plan', '--json'], call)).stdout));
  expect(parse(yaml)).toEqual(pipeline);
  expect(stringify(pipeline)).toBe(yaml);
});

test('with changedFiles it asks neither the API nor the cache, even in a build', async () => {
  const [bk, shop] = [await startBuildkite(), repoFromFixture('shop')];
  const env = bk.env(shop);
  const { warnings } = await generate({ cwd: shop.dir, env, changedFiles: ['package.json'] });
  expect(warnings).toEqual([]);
  expect(bk.api.requests).toEqual([]);
  await generate({
    cwd: shop.dir,
    env: { ...env, MONOFO_CACHE: 'buildkite' },
    changedFiles: ['package.json'],
  });
  expect(bk.api.requests).not.toEqual([]);
});

test('calls at the same time do not mix, and paths are read from cwd', async () => {
  const lists = [['./apps/api/x'], [`${repo.dir}/apps/web/x`], []];
  expect(await Promise.all(lists.map((changedFiles) => runningIn(repo, { changedFiles })))).toEqual([
    { api: 'changed' },
    { web: 'changed' },
    {},
  ]);
});

test('the graph has skipped components too', async () => {
  const { graph } = await generateIn(repo, { changedFiles: [] });
  expect(graph.descendants('ui')).toEqual(['web', 'deploy']);
  expect(graph.order()).toEqual(['money', 'api', 'ui', 'web', 'deploy']);
});

test.each([
  [{ changedfiles: [] }, 'generate has no option "changedfiles"\n  Did you mean "changedFiles"?'],
  [{ changedFiles: 'apps/api/x' }, 'The option "changedFiles" must be an array of paths'],
  [{ env: { FORCE_DEPLOY: true } }, 'The option "env" must be an object of strings'],
  [{ extraComponents: [] }, 'The option "extraComponents" must be a function'],
  [{ cwd: `${repo.dir}/none` }, 'There is no folder'],
  ['.', 'generate takes an object of options'],
])('the options %j are refused', async (options, message) => {
  await expect(generate(options)).rejects.toThrow(MonofoError);
  await expect(generate(options)).rejects.toThrow(message);
});

describe('extraComponents', () => {
  const callFor = async (own, options) => {
    let call;
    await generateIn(own, { ...options, extraComponents: async (...given) => ((call = given), []) });
    return call;
  };

  test('is told the context and the changes', async () => {
    const options = { changedFiles: ['b.md', './a', 'a'], baseBuild: 'b1', env: { X: '1' } };
    const env = expect.objectContaining({ X: '1' });
    expect(await callFor(repo, options)).toEqual([
      { cwd: repo.dir, env, branch: 'feature', defaultBranch: 'main', base: { commit: null, buildId: 'b1' } },
      ['a', 'b.md'],
    ]);
  });

  test('is told that every file changed where there is no base', async () => {
    const [{ base }, changedFiles] = await callFor(repo, { env: { MONOFO_DEFAULT_BRANCH: 'none' } });
    expect(base).toBeNull();
    expect(changedFiles).toEqual(repo.git('ls-files').split('\n'));
  });

  test('are ordered and decided with the others', async () => {
    const extra = returning(
      made({ name: 'a-bench', affected_by: 'web' }),
      made({ name: 'idle', matches: 'idle/' }),
      made({ name: 'plain', pure: undefined }),
      made({ name: 'size-{{each.name}}', for_each: 'apps/*' }),
    );
    expect(Object.entries(await runningIn(repo, { changedFiles: ['apps/web/x'], ...extra }))).toEqual([
      ['plain', 'always'],
      ['size-web', 'changed'],
      ['web', 'changed'],
      ['a-bench', 'affected'],
    ]);
  });

  test('need no file beside them', async () => {
    expect(await runningIn(createRepo({}), returning(made({ name: 'only' })))).toEqual({ only: 'always' });
  });

  const circular = made({ name: 'x' });
  circular.steps.push(circular);

  test.each([
    [made({ name: 'api' }), 'extraComponents[0]:2:9 The name "api" is already taken'],
    [made({ name: 'x', affected_by: 'wbe' }), ':3:16 There is no component "wbe" | Did you mean "web"?'],
    [made({ name: 'x', depends_on: 'x' }), 'Components wait for each other: x → x'],
    [made({ name: 'x' }, [7]), 'A step must be a map'],
    [made({ name: 'x' }, [{ command: () => 1 }]), 'extraComponents[0] holds a value of type Function'],
    [made({ name: 'x' }, [{ env: new Map() }]), 'extraComponents[0] holds a value of type Map'],
    [made({ name: 'x' }, [{ parallelism: NaN }]), 'extraComponents[0] holds the number NaN'],
    [circular, 'extraComponents[0] holds itself'],
    [{ name: 'x', steps: [] }, 'A component made in code needs "monorepo.name"'],
    [null, 'A component made in code needs "monorepo.name"'],
  ])('mistake %# is refused', async (definition, error) => {
    expect(await errorsIn(repo, returning(definition))).toEqual([expect.stringContaining(error)]);
  });

  test('must return a list, and its own failure is passed on', async () => {
    expect(await errorsIn(repo, { extraComponents: () => {} })).toEqual([
      expect.stringContaining('returned no list'),
    ]);
    const own = new Error('Mine');
    await expect(generateIn(repo, { extraComponents: () => Promise.reject(own) })).rejects.toBe(own);
  });
});
