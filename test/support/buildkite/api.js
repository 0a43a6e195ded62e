import { createServer } from 'node:http';
import { listen } from '../loopback.js';
import { listBuilds } from './builds-list.js';
import { Faults } from './faults.js';

const token = 'bkua_stand_in_api_token';

/** The REST API, as far as the builds list. */
export async function startApi(history) {
  const requests = [];
  const faults = new Faults();

  const server = createServer((incoming, response) => {
    const url = new URL(incoming.url, endpoint);
    const { method, headers } = incoming;
    const request = { method, url: incoming.url, path: url.pathname, query: url.searchParams, headers };
    requests.push(request);
    const fault = faults.take(request);
    if (fault?.drop) incoming.socket.destroy();
    else if (!fault?.hang) send(response, fault ?? answer(history, request, url));
  });
  const endpoint = `http://127.0.0.1:${await listen(server)}`;

  return {
    endpoint,
    token,
    requests,
    /** `{status, headers, body}`, `{drop: true}` or `{hang: true}`, with `times` and `when(request)`. */
    fail: (fault) => faults.add(fault),
    recover: () => faults.clear(),
  };
}

function answer(history, { method, path, headers }, url) {
  const { organization, slug } = history.pipeline;
  if (headers.authorization !== `Bearer ${token}`) {
    return { status: 401, body: { message: 'Authentication required' } };
  }
  if (method !== 'GET' || path !== `/v2/organizations/${organization}/pipelines/${slug}/builds`) {
    return { status: 404, body: { message: 'Not Found' } };
  }
  return listBuilds(history, url);
}

function send(response, { status = 200, headers, body = { message: 'Injected fault' } }) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.end(typeof body === 'string' ? body : JSON.stringify(body));
}
