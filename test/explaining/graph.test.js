import { startBuildkite } from '../support/buildkite/index.js';
import { after, AWKWARD, fixture, flat, repoOf } from './support.js';

const shop = fixture('shop');
const graph = async (changed, args, env) => (await after(shop, changed, ['graph', ...args], env)).stdout;
const json = async (changed, names = [], env) =>
  JSON.parse(await graph(changed, [...names, '--format=json'], env));

test('when nothing runs, the critical path is that of a full build', async () => {
  expect(await graph([], [])).toContain(
    '(nothing runs now), by step count: 8 steps\n  deps → money → api → image → e2e → deploy',
  );
});

test('a name narrows it to its upstream and downstream', async () => {
  const { components, links } = await json([], ['web']);
  expect(components.map(({ name }) => name)).toEqual(['deps', 'money', 'web', 'image', 'e2e', 'deploy']);
  expect(links).toContainEqual({ from: 'web', to: 'image', kind: 'expects', artifact: 'build/web/' });
  expect(links.filter(({ from, to }) => from === 'api' || to === 'api')).toEqual([]);
  expect((await after(shop, [], ['graph', 'wbe'])).stderr).toContain('Did you mean "web"?');
});

test.each([
  [['deploy', 'api'], { chain: ['api', 'image', 'deploy'], sharedUpstream: ['money'] }],
  [['api', 'web'], { chain: [], sharedUpstream: ['money'] }],
  [['api', 'docs'], { chain: [], sharedUpstream: [] }],
])('between %j', async (names, between) => {
  expect((await json([], names)).between).toEqual(between);
});

describe('with the API', () => {
  const job = (fields, from, to) => ({
    ...fields,
    started_at: new Date(from * 1000).toISOString(),
    finished_at: new Date(to * 1000).toISOString(),
  });
  const envOf = ({ api }) => ({
    BUILDKITE_REST_API_ENDPOINT: api.endpoint,
    BUILDKITE_API_ACCESS_TOKEN: api.token,
    BUILDKITE_ORGANIZATION_SLUG: 'acme',
    BUILDKITE_PIPELINE_SLUG: 'shop',
    MONOFO_DEFAULT_BRANCH: 'main',
  });

  test('weighs each component by the newest green build that ran it', async () => {
    const bk = await startBuildkite();
    bk.addBuild({ jobs: [job({ step_key: 'web-test' }, 0, 5), job({ name: ':hammer: Build api' }, 0, 20)] });
    const parallel = [job({ step_key: 'web-test' }, 0, 60), job({ step_key: 'web-test' }, 10, 70)];
    bk.addBuild({ jobs: [...parallel, job({ step_key: 'web-build' }, 500, 530), { step_key: 'api-test' }] });
    bk.addBuild({ state: 'failed', jobs: [job({ step_key: 'api-test' }, 0, 9000)] });
    const { unit, components, criticalPath } = await json(['libs/money/a'], [], envOf(bk));
    const weights = Object.fromEntries(components.map(({ name, weight }) => [name, weight]));
    expect({ unit, ...weights }).toMatchObject({ unit: 'seconds', web: 100, api: 20, image: 30 });
    expect(criticalPath).toEqual({ components: ['money', 'web', 'image', 'e2e'], weight: 220 });
    expect(flat(await graph(['libs/money/a'], [], envOf(bk)))).toMatch(
      /image \* ~30s .* job times .*: 3m40s/,
    );
  });

  test('counts steps when it fails, and says so', async () => {
    const env = { ...envOf(await startBuildkite()), BUILDKITE_API_ACCESS_TOKEN: 'wrong' };
    const { code, stdout, stderr } = await after(shop, [], ['graph'], env);
    expect([code, stdout, stderr]).toEqual([
      0,
      expect.stringContaining('by step count'),
      expect.stringContaining('401'),
    ]);
  });
});

test('Mermaid and DOT keep a name inside its label', async () => {
  const { dir } = repoOf({ odd: { name: AWKWARD, matches: true }, end: { affected_by: AWKWARD } });
  const drawn = async (format) => (await after(dir, ['x'], ['graph', '--format', format])).stdout;
  const mermaid = await drawn('mermaid');
  expect(mermaid).toMatch(
    /^ {2}c0\["a#34;#93; #60;b#62;[\w #;]+"\]:::runs\n {2}c1\["end"\]:::runs\n {2}c0 ==> c1$/m,
  );
  expect(await drawn('dot')).toContain(
    'c0 [label="a\\"] <b>&amp;amp;`$(x)`\\\\ *y* |\\\\x1b[2J\\\\x0a\\\\x0a# z", ',
  );
});
