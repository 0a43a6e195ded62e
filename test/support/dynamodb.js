import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { devNull } from 'node:os';
import { text } from 'node:stream/consumers';
import dynalite from 'dynalite';

/** Variables that keep the SDK on loopback, and away from this machine's AWS files. */
export function awsEnv(endpoint) {
  return {
    AWS_REGION: 'us-east-1',
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_DYNAMODB: endpoint,
    AWS_ACCESS_KEY_ID: 'dummyKeyId',
    AWS_SECRET_ACCESS_KEY: 'dummySecret',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
  };
}

/** One request without the SDK, to arrange or inspect a server's state. */
export async function callDynamoDb(endpoint, operation, input) {
  const { status, body } = await post(endpoint, operation, input);
  if (status !== 200) throw new Error(`${operation}: ${JSON.stringify(body)}`);
  return body;
}

async function post(endpoint, operation, input) {
  const headers = {
    'content-type': 'application/x-amz-json-1.0',
    'x-amz-target': `DynamoDB_20120810.${operation}`,
    'x-amz-date': '20250101T000000Z',
    authorization:
      'AWS4-HMAC-SHA256 Credential=dummyKeyId/20250101/us-east-1/dynamodb/aws4_request, SignedHeaders=host, Signature=0',
  };
  const request = httpRequest(endpoint, { method: 'POST', headers, agent: false }).end(JSON.stringify(input));
  const [response] = await once(request, 'response');
  return { status: response.statusCode, body: JSON.parse(await text(response)) };
}

/** A fault is `(request, forward) => ({status, body})`, where `forward(input)` asks the real server. */
export const faults = {
  error:
    (type, message, status = 400) =>
    () => ({ status, body: { __type: `com.amazonaws.dynamodb.v20120810#${type}`, message } }),
  denied: () => faults.error('AccessDeniedException', 'User is not authorized to perform this action'),
  hang: () => () => new Promise(() => {}),
  reply:
    (body, status = 200) =>
    () => ({ status, body }),
  /** Answers for the first `most` keys of a BatchGetItem, and hands back the rest. */
  unprocessed:
    (most) =>
    async ({ input }, forward) => {
      const [[table, asked]] = Object.entries(input.RequestItems);
      const only = (Keys) => ({ [table]: { ...asked, Keys } });
      const reply =
        most > 0
          ? await forward({ RequestItems: only(asked.Keys.slice(0, most)) })
          : { status: 200, body: {} };
      if (asked.Keys.length > most) reply.body.UnprocessedKeys = only(asked.Keys.slice(most));
      return reply;
    },
};

/**
 * Starts dynalite, with no tables, behind a front server that logs requests and plays faults.
 * `transitionMs` is how long a table stays CREATING or DELETING.
 */
export async function startDynamoDb({ transitionMs = 0 } = {}) {
  const backend = dynalite({ createTableMs: transitionMs, deleteTableMs: transitionMs });
  const backendUrl = await listen(backend);
  const requests = [];
  const rules = [];

  const front = createServer(async (incoming, response) => {
    const { headers } = incoming;
    const operation = headers['x-amz-target']?.split('.')[1];
    const body = await text(incoming).catch(() => '');
    const request = { operation, headers, input: operation && body ? JSON.parse(body) : body };
    requests.push(request);
    const forward = (input = request.input) =>
      post(backendUrl, operation, input).catch(() => ({ status: 502, body: '' }));
    const rule = rules.find((rule) => rule.times > 0 && (rule.operation ?? operation) === operation);
    if (rule) rule.times--;
    const reply = await (rule ? rule.fault(request, forward) : forward());
    response.writeHead(reply.status, { 'content-type': 'application/x-amz-json-1.0' });
    response.end(typeof reply.body === 'string' ? reply.body : JSON.stringify(reply.body));
  });
  // Only the client can end an idle connection, so one that it forgets shows.
  front.keepAliveTimeout = 0;
  const endpoint = await listen(front);

  return {
    endpoint,
    env: awsEnv(endpoint),
    /** Each `{operation, input, headers}` that reached the front server. */
    requests,
    /** Goes past the log and the faults. */
    call: (operation, input) => callDynamoDb(backendUrl, operation, input),
    inject: (fault, { operation, times = Infinity } = {}) => void rules.push({ fault, operation, times }),
    /** Forgets the log and the faults, and keeps the tables. */
    reset() {
      requests.length = rules.length = 0;
    },
    async stop() {
      for (const server of [front, backend].filter(({ listening }) => listening)) {
        const closed = new Promise((resolve) => server.close(resolve));
        server.closeAllConnections();
        await closed;
      }
    },
  };
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}
