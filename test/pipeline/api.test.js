import { createServer, request } from 'node:http';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { closedEndpoint, listen } from '../support/loopback.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const repo = createRepo(components({ a: {}, b: {} }));
const base = repo.head();
repo.commit({ 'a/x': '1' });

let buildkite, api;
beforeEach(async () => {
  buildkite = await startBuildkite();
  buildkite.addBuild({ commit: base });
  api = buildkite.api;
});

async function pipeline(env) {
  const args = ['pipeline', '--format', 'json', '--verbose'];
  const { code, stdout, stderr } = await monofo(args, {
    cwd: repo.dir,
    env: { ...buildkite.env(repo), ...env },
  });
  expect(code).toBe(0);
  expect(stdout + stderr).not.toContain(api.token);
  return { keys: JSON.parse(stdout).steps.map(({ key }) => key), stderr };
}

test.each([
  ['a 500', { status: 500, times: 2 }],
  ['a 429', { status: 429, body: { reset: 0.2 } }],
  ['a dropped connection', { drop: true }],
  ['a reply that is cut short', { body: '[{"id":' }],
])('%s is tried again', async (_, fault) => {
  api.fail(fault);
  expect((await pipeline()).keys).toEqual(['a']);
  expect(api.requests).toHaveLength((fault.times ?? 1) + 1);
});

test.each([
  [{ status: 401 }, 'BUILDKITE_API_ACCESS_TOKEN is wrong or revoked'],
  [{ status: 403 }, 'needs the scope read_builds'],
  [{ status: 404 }, 'has no access to this pipeline'],
  [{ status: 429, body: { reset: 55 } }, 'is over its rate limit'],
])('after %j everything runs, at once and with the reason', async (fault, reason) => {
  api.fail({ ...fault, times: Infinity });
  expect(await pipeline()).toEqual({ keys: ['a', 'b'], stderr: expect.stringContaining(reason) });
  expect(api.requests).toHaveLength(1);
});

test.each([
  [{ hang: true }, 'gave no answer in time'],
  [{ status: 503 }, 'answered 503'],
  [{ body: '<html>' }, 'something other than a list'],
])('%j is given up at MONOFO_API_TIMEOUT', async (fault, reason) => {
  api.fail({ ...fault, times: Infinity });
  const { keys, stderr } = await pipeline({ MONOFO_API_TIMEOUT: '1' });
  expect(keys).toEqual(['a', 'b']);
  expect(stderr).toContain('warning: There is no base');
  expect(stderr).toContain(reason);
});

test.each([
  [{ BUILDKITE_API_ACCESS_TOKEN: undefined }, 'BUILDKITE_API_ACCESS_TOKEN is not set'],
  [{ BUILDKITE_REST_API_ENDPOINT: closedEndpoint, MONOFO_API_TIMEOUT: '1' }, 'ECONNREFUSED'],
  [{ BUILDKITE_REST_API_ENDPOINT: 'nonsense' }, 'BUILDKITE_REST_API_ENDPOINT is no URL'],
])('with %j everything runs', async (env, reason) => {
  expect(await pipeline(env)).toEqual({ keys: ['a', 'b'], stderr: expect.stringContaining(reason) });
});

test('a list with malformed builds gives the sound ones', async () => {
  const sound = { id: 'b-1', commit: base, branch: 'main', state: 'passed' };
  api.fail({ body: [null, 7, { id: 3 }, { ...sound, commit: null }, sound] });
  expect((await pipeline()).keys).toEqual(['a']);
});

describe('a proxy', () => {
  async function startProxy() {
    const seen = [];
    const server = createServer((incoming, response) => {
      seen.push(incoming.url);
      const relay = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      request(incoming.url, { headers: incoming.headers }, relay).end();
    });
    server.on('connect', (incoming, socket) => {
      seen.push(`CONNECT ${incoming.url}`);
      socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    });
    return { seen, address: `http://user:hunter2-long@127.0.0.1:${await listen(server)}` };
  }

  test('HTTP_PROXY carries the request, unless NO_PROXY names the host', async () => {
    const { seen, address } = await startProxy();
    expect((await pipeline({ HTTP_PROXY: address })).keys).toEqual(['a']);
    expect((await pipeline({ HTTP_PROXY: address, NO_PROXY: 'other.example, 127.0.0.1' })).keys).toEqual([
      'a',
    ]);
    expect([seen.length, api.requests.length]).toEqual([1, 2]);
  });

  test('HTTPS_PROXY is asked for a tunnel, and its password is not shown', async () => {
    const { seen, address } = await startProxy();
    const endpoint = closedEndpoint.replace('http:', 'https:');
    const { keys, stderr } = await pipeline({ HTTPS_PROXY: address, BUILDKITE_REST_API_ENDPOINT: endpoint });
    expect([keys, seen]).toEqual([['a', 'b'], [`CONNECT ${new URL(endpoint).host}`]]);
    expect(stderr).not.toMatch(/hunter2|ACCESS_TOKEN/);
    expect(stderr).toContain('the proxy answered 403');
  });

  test('a refusal that it passes on is blamed on the token, and one of its own is not', async () => {
    const env = { HTTP_PROXY: (await startProxy()).address };
    api.fail({ status: 403, body: { message: 'Forbidden' } });
    expect((await pipeline(env)).stderr).toContain('needs the scope read_builds');
    api.fail({ status: 403, body: '<html>Access denied' });
    expect((await pipeline(env)).stderr).toContain('the proxy answered 403');
  });
});
