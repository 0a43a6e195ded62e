import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { emptyDynamoDbCache } from '../support/dynamodb-cache.js';
import { faults, startDynamoDb } from '../support/dynamodb.js';

// The SDK reads the variables of its process and writes to its stderr, so these tests give it one of its own.
let folder, server, table;
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'monofo-aws-'));
  await build({
    entryPoints: { program: fileURLToPath(new URL('look-up-program.js', import.meta.url)) },
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
  });
  server = await startDynamoDb();
  ({ table } = await emptyDynamoDbCache(server.env));
});
beforeEach(() => server.reset());
afterAll(async () => {
  await server.stop();
  rmSync(folder, { recursive: true });
});

const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };
let child;

/** Resolves with the outcome once the process has ended by itself, with nothing on stderr. */
async function lookUp(variables = {}, options = {}) {
  const env = { PATH: process.env.PATH, HOME: folder, ...server.env, ...variables };
  const args = [join(folder, 'program.mjs'), JSON.stringify({ table, ...options })];
  const { stdout, ...rest } = await new Promise((resolve) => {
    child = execFile(process.execPath, args, { env, timeout: 60_000 }, (error, stdout, stderr) =>
      resolve({ error, stdout, stderr }),
    );
  });
  expect(rest).toEqual({ error: null, stderr: '' });
  return stdout;
}

function file(name, ...lines) {
  writeFileSync(join(folder, name), lines.join('\n'));
  return join(folder, name);
}

const signer = () =>
  /Credential=(\w+)\/\d+\/([\w-]+)/.exec(server.requests.at(-1).headers.authorization).slice(1);
const profileFile = () =>
  file(
    'config',
    '[profile ci]',
    'region = eu-north-1',
    'aws_access_key_id = profileKey',
    'aws_secret_access_key = dummy',
  );
const role = () => ({
  ...NO_KEYS,
  AWS_ROLE_ARN: 'arn:aws:iam::000000000000:role/ci',
  AWS_WEB_IDENTITY_TOKEN_FILE: file('token', 'dummy'),
});

describe('settings', () => {
  test.each(['AWS_ENDPOINT_URL_DYNAMODB', 'AWS_ENDPOINT_URL'])(
    'the given env wins over the process: %s',
    async (name) => {
      const env = {
        [name]: `${server.endpoint}/`,
        AWS_DEFAULT_REGION: 'ap-south-1',
        AWS_ACCESS_KEY_ID: 'givenKey',
        AWS_SECRET_ACCESS_KEY: 'dummy',
        AWS_SESSION_TOKEN: 'givenToken',
      };
      const other = await startDynamoDb();
      const variables = { ...other.env, AWS_PROFILE: 'ci', AWS_CONFIG_FILE: profileFile() };
      expect(await lookUp(variables, { env }).finally(other.stop)).toBe('answered');
      expect(signer()).toEqual(['givenKey', 'ap-south-1']);
      expect(server.requests[0].headers['x-amz-security-token']).toBe('givenToken');
    },
  );

  test("the service's own endpoint wins over the general one", async () => {
    expect(await lookUp({ AWS_ENDPOINT_URL: 'not this one' })).toBe('answered');
  });

  test("a given profile wins over the process's keys, with no notice", async () => {
    const variables = { AWS_CONFIG_FILE: profileFile(), AWS_REGION: undefined };
    expect(await lookUp(variables, { env: { AWS_PROFILE: 'ci' } })).toBe('answered');
    expect(signer()).toEqual(['profileKey', 'eu-north-1']);
  });

  test('a credential_process supplies keys', async () => {
    const keys = file('keys.json', '{"Version": 1, "AccessKeyId": "processKey", "SecretAccessKey": "dummy"}');
    const AWS_CONFIG_FILE = file('config', '[default]', `credential_process = cat "${keys}"`);
    expect(await lookUp({ ...NO_KEYS, AWS_CONFIG_FILE })).toBe('answered');
    expect(signer()).toEqual(['processKey', 'us-east-1']);
  });

  test('a web identity supplies keys', async () => {
    const keys =
      '<AccessKeyId>roleKey</AccessKeyId><SecretAccessKey>dummy</SecretAccessKey><SessionToken>dummy</SessionToken><Expiration>2999-01-01T00:00:00Z</Expiration>';
    const result = `<AssumeRoleWithWebIdentityResult><Credentials>${keys}</Credentials></AssumeRoleWithWebIdentityResult>`;
    server.inject(
      faults.reply(`<AssumeRoleWithWebIdentityResponse>${result}</AssumeRoleWithWebIdentityResponse>`),
      { times: 1 },
    );
    expect(await lookUp(role())).toBe('answered');
    expect(signer()).toEqual(['roleKey', 'us-east-1']);
  });

  test('a role that is denied is not blamed on the table', async () => {
    server.inject(
      faults.reply('<ErrorResponse><Error><Code>AccessDenied</Code></Error></ErrorResponse>', 403),
    );
    expect(await lookUp(role())).toMatch(
      /^AWS gave no credentials for the configured role \(AccessDenied\)\. /,
    );
  });

  test.each([undefined, 'us east'])('the region %j', async (AWS_REGION) => {
    expect(await lookUp({ AWS_REGION })).toBe(
      'No valid AWS region is set. Set AWS_REGION, for example to us-east-1.',
    );
  });

  test('no credentials', async () => {
    expect(await lookUp(NO_KEYS)).toMatch(/^Found no AWS credentials\. .*AWS_ACCESS_KEY_ID/);
    expect(server.requests).toEqual([]);
  });
});

describe('nothing keeps the process alive', () => {
  const SLOW_SEARCH = 'The search for an AWS region and credentials took too long';
  const abortAnd = (fault) => (request) => {
    child.kill('SIGUSR2');
    return fault(request);
  };

  test('after many batches', async () => {
    expect(await lookUp({}, { count: 2000 })).toBe('answered');
  });

  test('after one batch fails while the others hang', async () => {
    server.inject(faults.hang(), { times: 2 });
    server.inject(faults.denied());
    expect(await lookUp({}, { count: 300 })).toMatch(/^AWS denied/);
  });

  test('when DynamoDB is down', async () => {
    const dead = await startDynamoDb();
    await dead.stop();
    expect(await lookUp(dead.env)).toBe(
      'Cannot reach DynamoDB (ECONNREFUSED). Check the network, the AWS region and any AWS_ENDPOINT_URL variable.',
    );
  });

  test('when DynamoDB hangs', async () => {
    server.inject(abortAnd(faults.hang()));
    expect(await lookUp()).toBe('DynamoDB took too long');
  });

  test('when STS hangs', async () => {
    server.inject(abortAnd(faults.hang()));
    expect(await lookUp(role())).toBe(SLOW_SEARCH);
  });

  test("when a container's credential service hangs", async () => {
    server.inject(abortAnd(faults.hang()), { times: 1 });
    server.inject(faults.hang());
    expect(await lookUp({ ...NO_KEYS, AWS_CONTAINER_CREDENTIALS_FULL_URI: server.endpoint })).toBe(
      SLOW_SEARCH,
    );
  });

  test('when a credential_process hangs', async () => {
    const AWS_CONFIG_FILE = file('config', '[default]', 'credential_process = kill -USR2 $PPID && cat');
    expect(await lookUp({ ...NO_KEYS, AWS_CONFIG_FILE })).toBe(SLOW_SEARCH);
  });
});
