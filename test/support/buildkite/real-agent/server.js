import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { listen } from '../../loopback.js';
import { Refusal } from '../refusal.js';
import { FILE_ROUTES, ROUTES } from './routes.js';

const routes = Object.entries({ ...ROUTES, ...FILE_ROUTES }).map(([name, handle]) => ({
  pattern: new RegExp(`^${name.replace(' ', ' /v3/').replaceAll('*', '([^/]+)')}$`),
  needsToken: name in ROUTES,
  handle,
}));

/** Buildkite's agent API, on loopback. Resolves to `{endpoint, requests}`. */
export async function startAgentApi(history, runningJobs) {
  const requests = [];

  async function answer(incoming) {
    const bytes = await buffer(incoming);
    const { pathname, searchParams: query } = new URL(incoming.url, endpoint);
    const name = `${incoming.method} ${pathname}`;
    requests.push(name);
    const route = routes.find(({ pattern }) => pattern.test(name));
    if (!route) throw new Refusal(`404 Not Found: the stand-in has no ${name}`);
    const running = [...runningJobs.values()].find(
      ({ job }) => incoming.headers.authorization === `Token ${job.env.BUILDKITE_AGENT_ACCESS_TOKEN}`,
    );
    if (route.needsToken && !running) throw new Refusal('401 Unauthorized: the token is of no running job');
    const params = route.pattern.exec(name).slice(1).map(decodeURIComponent);
    const isJson = route.needsToken && bytes.length > 0 && incoming.headers['content-type']?.includes('json');
    const json = isJson ? JSON.parse(bytes) : undefined;
    return route.handle({ ...running, history, endpoint, params, query, bytes, json });
  }

  const server = createServer((incoming, response) =>
    answer(incoming).then(
      (body) => send(response, 200, body ?? {}),
      // Never a 500, which an agent would retry for minutes.
      (error) => {
        const message = error instanceof Refusal ? error.message : error.stack;
        send(response, Number(/^4\d\d/.exec(message) ?? 422), { message });
      },
    ),
  );
  const endpoint = `http://127.0.0.1:${await listen(server)}/v3`;
  return { endpoint, requests };
}

function send(response, status, body) {
  const isFile = Buffer.isBuffer(body);
  // An upload fails without an ETag.
  response.writeHead(status, { etag: '"1"', ...(!isFile && { 'content-type': 'application/json' }) });
  response.end(isFile ? body : JSON.stringify(body));
}
