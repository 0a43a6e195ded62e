import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { parse } from 'yaml';
import { monofo } from '../support/cli.js';
import { listen } from '../support/loopback.js';
import { createRepo } from '../support/repo.js';
import { keyPair, keySet } from './keys.js';

const SECRET = 'secret-llamas';
const SIGNATURE = 'sha256:2c3cb7057477c9630e26532ab6b1707fffc4df3efeb6488bcd9ff2784e1de6fa';
const job = { BUILDKITE_COMMAND: 'echo pass', STEP_SIGNATURE: SIGNATURE };
const env = { SIGNED_PIPELINE_SECRET: SECRET };
const input = 'steps:\n  - command: echo pass\n';
const pair = keyPair('EdDSA');
const { dir: cwd } = createRepo({
  'plain.yml': input,
  'private.json': keySet(pair.private),
  'public.json': keySet(pair.public),
  'broken.json': keySet(pair.private).slice(0, -3),
});

test('sign reads stdin or a file, and warns outside a build', async () => {
  const piped = await monofo(['sign'], { env, input });
  expect(JSON.parse(piped.stdout).steps).toEqual([
    { command: 'echo pass', env: { STEP_SIGNATURE: SIGNATURE } },
  ]);
  expect(piped.stderr).toContain('warning: BUILDKITE_BUILD_ID is not set');
  expect(await monofo(['sign', 'plain.yml'], { cwd, env })).toEqual(piped);
});

test('sign names the line of a step that it refuses, and in Buildkite leaves no empty upload', async () => {
  const matrix = `${input}  - key: many\n    command: echo\n    matrix: [a, b]\n`;
  const { code, stdout, stderr } = await monofo(['sign'], {
    env: { ...env, BUILDKITE: 'true', BUILDKITE_BUILD_ID: '1' },
    input: matrix,
  });
  expect(stderr).toMatch(/^stdin:3:5: error: The step "many" has a matrix/);
  expect([code, parse(stdout).steps.map(({ key }) => key)]).toEqual([1, ['monofo-failed']]);
});

test.each([
  [{ ...env, ...job }, 0, "This job's signature matches."],
  [{ ...env, ...job, BUILDKITE_COMMAND: 'echo fail' }, 1, 'does not match'],
  [
    { BUILDKITE_COMMAND: 'buildkite-agent pipeline upload', SIGNED_PIPELINE_SECRET: '' },
    1,
    'There is no shared secret',
  ],
])('verify exits with its verdict: %#', async (variables, code, message) => {
  const result = await monofo(['verify'], { env: { BUILDKITE: 'true', ...variables } });
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toContain('sha256:');
});

test('a pipeline signed with a key passes an audit until it changes', async () => {
  const { stdout } = await monofo(['sign', 'plain.yml', '--jwks-file', 'private.json', '--repo', 'r'], {
    cwd,
  });
  const audit = (input) =>
    monofo(['verify', '--jwks-file', 'public.json'], { cwd, env: { BUILDKITE_REPO: 'r' }, input });
  expect(await audit(stdout)).toMatchObject({ code: 0, stderr: expect.stringContaining('(1 in all)') });
  expect(await audit(stdout.replace('pass', 'fail'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('stdin:3:5: error: The step "echo fail" does not match its signature'),
  });
});

test.each(
  [
    ['sign', 1, 'stdin is empty'],
    ['sign plain.yml --jwks-file broken.json --repo r', 1, 'broken.json is not a JSON Web Key Set'],
    ['sign plain.yml --jwks-file private.json', 2, 'give --repo, or set BUILDKITE_REPO'],
    [`sign plain.yml --repo r --jwks-file ${keySet(pair.private)}`, 2, 'takes a path, not the keys'],
    ['sign --jwks-key-id a', 2, '--jwks-key-id needs --jwks-file'],
    ['verify plain.yml', 2, 'verify needs --jwks-file'],
  ].map(([line, ...rest]) => [line.slice(0, 48), line, ...rest]),
)('%s is refused', async (_, line, code, message) => {
  const result = await monofo(line.split(' '), { cwd, env });
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toContain(pair.private.d);
});

describe('with AWS Secrets Manager', () => {
  const ARN = 'arn:aws:secretsmanager:eu-west-1:123456789012:secret:signing-AbCdEf';

  async function verifyWith(status, reply, variables) {
    const requests = [];
    const server = createServer(async (request, response) => {
      requests.push({ ...request.headers, body: JSON.parse(await text(request)) });
      response.writeHead(status, { 'content-type': 'application/x-amz-json-1.1' }).end(JSON.stringify(reply));
    });
    const endpoint = { AWS_ENDPOINT_URL_SECRETS_MANAGER: `http://127.0.0.1:${await listen(server)}` };
    const result = await monofo(['verify', '-v'], {
      env: { ...job, ...endpoint, AWS_REGION: 'us-east-1', ...variables },
    });
    expect(result.stdout + result.stderr).not.toContain(SECRET);
    return { ...result, requests };
  }

  test.each([
    [ARN, 'eu-west-1'],
    ['signing', 'us-east-1'],
  ])('%s is read in %s, and wins over the variable', async (id, region) => {
    const variables = { SIGNED_PIPELINE_AWS_SM_SECRET_ID: id, SIGNED_PIPELINE_SECRET: 'another' };
    const { code, requests } = await verifyWith(200, { SecretString: SECRET }, variables);
    expect(code).toBe(0);
    expect(requests).toMatchObject([
      {
        'x-amz-target': 'secretsmanager.GetSecretValue',
        authorization: expect.stringContaining(`/${region}/secretsmanager/`),
        body: { SecretId: id },
      },
    ]);
  });

  test.each([
    [400, { __type: 'AccessDeniedException' }, 'AWS denied secretsmanager:GetSecretValue on the secret'],
    [200, { SecretBinary: 'AAAA' }, 'holds no text'],
  ])('HTTP %i with %j is a refusal, whatever the variable says', async (status, reply, message) => {
    const result = await verifyWith(status, reply, { ...env, SIGNED_PIPELINE_AWS_SM_SECRET_ID: ARN });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });
});
