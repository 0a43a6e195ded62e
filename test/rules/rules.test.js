import { monofo } from '../support/cli.js';
import { errorsIn, generateIn, runningIn } from '../support/generate.js';
import { recordOfPipeline } from '../support/record.js';
import { createRepo } from '../support/repo.js';

const RULES = '.buildkite/monofo.yml';
const component = (name, monorepo, steps = [{ key: name, command: name }]) => ({
  [`.buildkite/pipeline.${name}.yml`]: { monorepo, steps },
});
const repo = createRepo({
  ...component('lib', { matches: 'lib/', produces: 'lib.txt' }),
  ...component('api', { matches: 'api/', affected_by: 'lib' }, [
    { key: 'api-build', command: 'build' },
    { key: 'api-lint', command: 'lint' },
    { key: 'api-test', command: 'test', depends_on: 'api-build' },
  ]),
  ...component('deploy', { affected_by: ['api'], branches: 'main release/*' }),
  ...component('manual', { matches: false }),
  'lib/index.js': '',
  'lib/README.md': '',
});
const withRules = (rules) => {
  repo.write({ [RULES]: rules });
  return repo;
};
const running = (rules, changedFiles, options) => runningIn(withRules(rules), { changedFiles, ...options });
const LIB = { lib: 'changed', api: 'affected' };

test.each(['', '# None yet\n', '---\n', '{}'])('the rules %j change nothing', async (rules) => {
  expect(await running(rules, ['lib/README.md'])).toEqual(LIB);
});

describe('affected_by', () => {
  test('is transitive, and orders the cause first', async () => {
    const { plan } = await generateIn(withRules(''), { changedFiles: ['lib/x'], branch: 'main' });
    expect(plan.components.filter(({ run }) => run).map(({ name, reason }) => [name, reason.by])).toEqual([
      ['lib', undefined],
      ['api', 'lib'],
      ['deploy', 'api'],
    ]);
  });

  test('does not run the cause', async () => {
    expect(await running('', ['api/x'])).toEqual({ api: 'changed' });
  });

  test('follows changes, not runs', async () => {
    expect(await running('', [], { env: { PIPELINE_RUN_LIB: '1' } })).toEqual({ lib: 'forced' });
    const held = { branch: 'main', env: { PIPELINE_NO_RUN_API: '1' } };
    expect(await running('', ['lib/x'], held)).toEqual({ lib: 'changed', deploy: 'affected' });
  });
});

describe('ignore and run_all_on', () => {
  const rules = { ignore: ['*.md', '!lib/API.md', '.buildkite/'], run_all_on: ['.tool-versions', 'ci/'] };

  test.each([
    ['lib/README.md', {}],
    ['lib/API.md', LIB],
    ['.buildkite/pipeline.lib.yml', LIB],
    ['.tool-versions', { lib: 'changed', api: 'changed' }],
    ['ci/notes.md', {}],
    [RULES, { lib: 'changed', api: 'changed' }],
  ])('%s runs %j', async (file, expected) => {
    expect(await running(rules, [file])).toEqual(expected);
  });

  test('decide what is hashed', async () => {
    const own = createRepo({ ...component('lib', { matches: 'lib/' }), [RULES]: rules });
    const hashAfter = async (files) => {
      own.write(files);
      return (await monofo(['hash', 'lib'], { cwd: own.dir })).stdout;
    };
    const first = await hashAfter({});
    expect(await hashAfter({ 'lib/README.md': '' })).toBe(first);
    expect(await hashAfter({ '.tool-versions': '' })).not.toBe(first);
  });
});

describe('scopes', () => {
  const rules = { scopes: { node: ['package.json', '!docs/package.json'] } };
  const using = (scopes) => () => [{ monorepo: { name: 'web', matches: 'docs/', scopes }, steps: [] }];

  test.each([
    ['package.json', { web: 'changed' }],
    ['docs/package.json', { web: 'changed' }],
    ['other.json', {}],
  ])('add to matches, and take nothing from them: %s', async (file, expected) => {
    expect(await running(rules, [file], { extraComponents: using('node') })).toEqual(expected);
  });

  test('must exist', async () => {
    expect(await errorsIn(withRules(rules), { extraComponents: using('nod') })).toEqual([
      `extraComponents[0]:4:11 There is no scope "nod" in ${RULES} | Did you mean "node"?`,
    ]);
  });
});

test.each([
  ['release/old', { api: 'changed', deploy: 'affected' }],
  ['release/1/2', { lib: 'branch-policy', api: 'branch-policy', deploy: 'branch-policy' }],
  ['hotfix/x', { lib: 'branch-policy', api: 'changed' }],
  ['hotfix/wip', { api: 'changed' }],
  ['feature', { api: 'changed' }],
])('the first branch policy that matches %s applies', async (branch, expected) => {
  const branches = [
    { match: 'release/old', run: 'changed' },
    { match: ['release/*'], run: 'all' },
    { match: 'hotfix/* !*/wip', run: ['lib', 'manual'] },
  ];
  expect(await running({ branches }, ['api/x'], { branch })).toEqual(expected);
});

test.each([
  [{ GO: 'true' }, { manual: 'forced' }],
  [{ GO: 'false' }, {}],
  [
    { EVERYTHING: '1', PIPELINE_NO_RUN_API: '1' },
    { lib: 'forced', manual: 'forced' },
  ],
  [
    { GO: '1', PIPELINE_RUN_ONLY: 'lib' },
    { lib: 'selected', manual: 'forced' },
  ],
])('force, with %j', async (env, expected) => {
  expect(await running({ force: { GO: ['manual', 'deploy'], EVERYTHING: 'all' } }, [], { env })).toEqual(
    expected,
  );
});

describe('targets', () => {
  const on = { targeting: true };

  test.each([
    [{ BUILDKITE_MESSAGE: 'Try [ci:api, manual]' }, { api: 'selected', manual: 'selected' }],
    [{ CI_TARGET: 'manual' }, { manual: 'selected' }],
    [{ BUILDKITE_MESSAGE: '[ci:api]', CI_TARGET: 'manual' }, { api: 'selected' }],
    [{ BUILDKITE_MESSAGE: '[ci:api]', PIPELINE_RUN_ONLY: 'manual' }, { manual: 'selected' }],
    [{ BUILDKITE_MESSAGE: 'Squash\n\n* Try [ci:api]' }, LIB],
    [{ BUILDKITE_MESSAGE: '[ci:manual]', BUILDKITE_TAG: 'v1' }, LIB],
    [{ BUILDKITE_MESSAGE: '[ci:manual]', BUILDKITE_MERGE_QUEUE_BASE_BRANCH: 'main' }, LIB],
    [{ CI_TARGET: 'api', MONOFO_DEFAULT_BRANCH: 'feature' }, LIB],
    [{ CI_TARGET: 'api', MONOFO_INTEGRATION_BRANCH: 'feature' }, LIB],
  ])('%j runs %j', async (env, expected) => {
    expect(await running(on, ['lib/x'], { env })).toEqual(expected);
  });

  test('are off by default', async () => {
    expect(await running('', ['lib/x'], { env: { CI_TARGET: 'api' } })).toEqual(LIB);
  });

  test("come from HEAD's subject, unless the changed files are given", async () => {
    withRules(on).commit({}, 'Try [ci:manual]');
    expect(await runningIn(repo, { base: 'HEAD^' })).toEqual({ manual: 'selected' });
    expect(await runningIn(repo, { changedFiles: ['lib/x'] })).toEqual(LIB);
  });

  test("do not come from the base commit's subject, but from a message typed for the build", async () => {
    withRules(on).commit({}, 'Try [ci:manual]');
    const withMessage = (BUILDKITE_MESSAGE) => runningIn(repo, { base: 'HEAD', env: { BUILDKITE_MESSAGE } });
    expect(await withMessage('Try [ci:manual]')).toEqual({});
    expect(await withMessage('Again [ci:manual]')).toEqual({ manual: 'selected' });
  });

  test('a step brings those that it waits for, and leaves its component pending', async () => {
    const env = { CI_TARGET: 'api/test' };
    const { pipeline } = await generateIn(withRules(on), { changedFiles: [], env });
    const isOwn = ({ key }) => key?.startsWith('api-');
    expect(pipeline.steps.filter(isOwn).map(({ key }) => key)).toEqual(['api-build', 'api-test']);
    expect(recordOfPipeline(pipeline).pending).toEqual(['api']);
  });

  test.each([
    ['apo', 'CI_TARGET names "apo", which is no component | Did you mean "api"?'],
    ['api/tset', 'CI_TARGET names "tset", which is no step of api | Did you mean "api-test"?'],
  ])('%s is refused', async (CI_TARGET, error) => {
    expect(await errorsIn(withRules(on), { env: { CI_TARGET } })).toEqual([error]);
  });
});

test.each([
  ['all', 'feature', true],
  ['needed', 'feature', false],
  ['needed', 'main', true],
])('restore: %s on %s copies an artifact that nothing expects: %s', async (restore, branch, isCopied) => {
  const { yaml } = await generateIn(withRules({ restore }), {
    changedFiles: ['api/x'],
    baseBuild: 'b1',
    branch,
  });
  expect(yaml.includes('lib.txt')).toBe(isCopied);
});

test.each([
  ['ignor: [a]', '1:1 Unknown key "ignor" | Did you mean "ignore"?'],
  ['- ignore', '1:3 The rules must be a map'],
  ['ignore: a\nignore: b', '2:1 "ignore" stands twice'],
  ['ignore: [../a]', '1:10 Cannot use the pattern "../a"'],
  ['ignore:\n  - *.md', '2:5 '],
  ["ignore: ['!docs/api.md', docs/]", '1:10 "!docs/api.md" comes first, so it takes nothing away'],
  ['run_all_on: true', '1:13 "run_all_on" must be a string or a list of strings, not true'],
  ['scopes: [a]', '1:1 "scopes" must be a map'],
  ['scopes:\n  node:', '2:3 "node" lists nothing'],
  ['branches: { match: main, run: all }', '1:1 "branches" must be a list'],
  ['branches: [main]', '1:12 A branch policy needs "match" and "run"'],
  ['branches: [{ match: [], run: all }]', '1:14 "match" lists nothing'],
  ['branches: [{ matches: main, run: all }]', '1:14 Unknown key "matches" | Did you mean "match"?'],
  ['branches: [{ match: x, run: chnged }]', '1:29 There is no component "chnged" | Did you mean "changed"?'],
  [
    'branches: [{ match: x, run: [all] }]',
    '1:30 There is no component "all" | Write "all" alone, not in a list.',
  ],
  ['force: { GO: [deplyo] }', '1:15 There is no component "deplyo" | Did you mean "deploy"?'],
  ['force: { $GO: all }', `1:10 "$GO" is no variable's name`],
  ['force:\n  GO:', '2:3 "GO" lists nothing'],
  ["targeting: 'true'", '1:12 "targeting" must be true or false'],
  [
    'restore: neded',
    '1:10 "restore" must be "all" or "needed", not the string "neded" | Did you mean "needed"?',
  ],
])('%j is refused', async (rules, error) => {
  expect(await errorsIn(withRules(rules))).toEqual([expect.stringContaining(`${RULES}:${error}`)]);
});

test('monofo.yaml is read too, but not beside monofo.yml', async () => {
  const own = createRepo({
    ...component('lib', { matches: 'lib/' }),
    '.buildkite/monofo.yaml': 'ignore: lib/',
  });
  expect(await runningIn(own, { changedFiles: ['lib/x'] })).toEqual({});
  own.write({ [RULES]: '' });
  expect(await errorsIn(own)).toEqual([
    `${RULES}:1:1 There is also .buildkite/monofo.yaml | Keep one of the two.`,
  ]);
});
