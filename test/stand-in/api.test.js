import { startBuildkite } from '../support/buildkite/index.js';
import { closedEndpoint } from '../support/loopback.js';

let buildkite;
beforeEach(async () => {
  buildkite = await startBuildkite();
});

function get(query = '', { token = buildkite.api.token, signal } = {}) {
  const url = `${buildkite.api.endpoint}/v2/organizations/acme/pipelines/shop/builds?${query}`;
  return fetch(url, { headers: { authorization: `Bearer ${token}` }, signal });
}
const numbers = async (response) => (await response.json()).map((build) => build.number);

test.each([
  ['', [4, 3, 2, 1]],
  ['branch=main&state=passed', [4, 1]],
  ['branch[]=release/*&branch[]=topic', [3, 2]],
  ['state[]=failed&state[]=blocked', [4, 2]],
  ['state=finished', [4, 2, 1]],
  ['commit=abc', [1]],
  ['meta_data[colour]=red', [3]],
])('filters by "%s"', async (query, expected) => {
  buildkite.addBuild({ commit: 'abc' });
  buildkite.addBuild({ branch: 'release/1/x', state: 'failed' });
  buildkite.addBuild({ branch: 'topic', state: 'running', meta_data: { colour: 'red' } });
  buildkite.addBuild({ blocked: true });
  expect(await numbers(await get(query))).toEqual(expected);
});

test('pages by at most 100', async () => {
  for (let count = 0; count < 101; count++) buildkite.addBuild();
  const first = await get('per_page=500');
  expect(await numbers(first)).toHaveLength(100);
  const second = await get(/\?([^>]+)>; rel="next"/.exec(first.headers.get('link'))[1]);
  expect(await numbers(second)).toEqual([1]);
  expect(second.headers.get('link')).not.toContain('next');
});

test('leaves out jobs and the pipeline on request', async () => {
  buildkite.addBuild({ jobs: [{ step_key: 'a' }], pull_request: { id: '7' } });
  const [whole] = await (await get()).json();
  const [slim] = await (await get('exclude_jobs=true&exclude_pipeline=true')).json();
  expect(whole).toMatchObject({ jobs: [{ step_key: 'a' }], pull_request: { id: '7', base: 'main' } });
  expect(Object.keys(whole).filter((field) => !(field in slim))).toEqual(['jobs', 'pipeline']);
});

test('checks the token', async () => {
  expect((await get('', { token: 'wrong' })).status).toBe(401);
});

test('plays faults in order, then recovers', async () => {
  buildkite.api.fail({ status: 429, headers: { 'RateLimit-Reset': '1' }, times: 2 });
  buildkite.api.fail({ body: '<html>' });
  buildkite.api.fail({ drop: true });
  expect((await get()).status).toBe(429);
  expect((await get()).headers.get('ratelimit-reset')).toBe('1');
  expect(await (await get()).text()).toBe('<html>');
  await expect(get()).rejects.toThrow('fetch failed');
  expect((await get()).status).toBe(200);
  expect(buildkite.api.requests).toHaveLength(5);

  buildkite.api.fail({ hang: true });
  await expect(get('', { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('the default endpoint refuses connections', async () => {
  await expect(fetch(closedEndpoint)).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } });
});
