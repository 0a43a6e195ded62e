import { webcrypto } from 'node:crypto';
import fc from 'fast-check';
import { signingKey, verifyingKeys } from '../../src/compute/sign/jwks.js';
import { signedValues } from '../../src/compute/sign/jws-fields.js';
import { signWithKey, verifyPipeline } from '../../src/compute/sign/jws.js';
import { keyPair, keySet } from './keys.js';

const pairs = Object.fromEntries(['EdDSA', 'ES512', 'PS512'].map((alg) => [alg, keyPair(alg)]));
const file = (...keys) => ({ file: 'keys.json', text: keySet(...keys) });
const publicKeys = verifyingKeys(file(...Object.values(pairs).map((pair) => pair.public)));
const sign = (pipeline, alg = 'EdDSA') =>
  signWithKey(pipeline, 'fake-repo', signingKey(file(pairs[alg].private)));
const verify = (pipeline, keys = publicKeys, repository = 'fake-repo') =>
  verifyPipeline(pipeline, repository, keys);

// The test case of buildkite/go-pipeline, and the payload that it signs.
const LLAMAS = {
  env: { DEPLOY: 1 },
  steps: [
    {
      command: 'llamas',
      env: { DEPLOY: 0, CONTEXT: 'cats' },
      plugins: ['some-plugin#v1.0.0', { 'another-plugin#v3.4.5': { llama: 'Kuzco' } }],
    },
  ],
};
const VALUES =
  '{"command":"llamas","env":{"CONTEXT":"cats","DEPLOY":"0"},"matrix":null,"plugins":[{"github.com/buildkite-plugins/some-plugin-buildkite-plugin#v1.0.0":null},{"github.com/buildkite-plugins/another-plugin-buildkite-plugin#v3.4.5":{"llama":"Kuzco"}}],"repository_url":"fake-repo"}';
const FIELDS = ['command', 'env', 'matrix', 'plugins', 'repository_url'];

test("go-pipeline's own signature passes", () => {
  const x = '1qWvxwM10mDkEp1iKU2ODZqaxYkIW6qCiuaJEV1JWrY';
  const keys = verifyingKeys(file({ kty: 'OKP', crv: 'Ed25519', alg: 'EdDSA', kid: 'TEST_DO_NOT_USE', x }));
  const value =
    'eyJhbGciOiJFZERTQSIsImtpZCI6IlRFU1RfRE9fTk9UX1VTRSJ9..VvC3kr18HKN8me3NvSJcG6m-Kco54n-088kq8bqF5eNIZVqbtuMhIzw_pp8UltASUvUcEypPnZJ3eYjzOeIVDQ';
  const signature = { algorithm: 'EdDSA', signed_fields: FIELDS, value };
  expect(verify({ ...LLAMAS, steps: [{ ...LLAMAS.steps[0], signature }] }, keys)).toBe(1);
});

test.each([
  ['EdDSA', { name: 'Ed25519' }],
  ['ES512', { name: 'ECDSA', namedCurve: 'P-521', hash: 'SHA-512' }],
  ['PS512', { name: 'RSA-PSS', hash: 'SHA-512', saltLength: 64 }],
])('Web Crypto accepts our %s signature of that payload', async (alg, parameters) => {
  const { algorithm, signed_fields, value } = sign(LLAMAS, alg).steps[0].signature;
  const [header, detached, signature] = value.split('.');
  expect([algorithm, signed_fields, detached]).toEqual([alg, FIELDS, '']);
  expect(Buffer.from(header, 'base64url').toString()).toBe(`{"alg":"${alg}","kid":"${alg}-key"}`);
  const input = `${header}.${Buffer.from(`{"alg":"${alg}","values":${VALUES}}`).toString('base64url')}`;
  const key = await webcrypto.subtle.importKey('jwk', pairs[alg].public, parameters, false, ['verify']);
  expect(
    await webcrypto.subtle.verify(parameters, key, Buffer.from(signature, 'base64url'), Buffer.from(input)),
  ).toBe(true);
});

const sameSource = (source) => [{ plugins: [source] }, { plugins: [{ [source]: null }] }];
const secret = (key, environment_variable) => ({ key, environment_variable });
test.each([
  [{ command: 'a', commands: [' b', 2] }, { command: ' b\n2' }],
  [{ command: 'a', commands: null }, {}],
  [{ env: { A: 1234567.5 } }, { env: { A: '1.2345675e+06' } }],
  [{ matrix: [] }, { matrix: { setup: { '': [] } } }],
  [{ checkout: { depth: null } }, {}],
  [{ checkout: { lfs: null, other: null } }, { checkout: { other: null } }],
  [{ secrets: [{ key: 'A' }] }, { secrets: [{ key: 'A' }] }],
  [{ env: {}, plugins: [], matrix: {}, secrets: [], checkout: {} }, {}],
  [{ env: { A: null, B: true } }, { env: { A: '', B: 'true' } }],
  [{ plugins: { 'o/a_b%2Dc#': {} } }, { plugins: [{ 'github.com/o/a_b-c-buildkite-plugin': null }] }],
  ...['./a', '/a', 'https://git.example/a', 'git@git.example:a/b', 'a/b/c#v1', 'a%zz'].map(sameSource),
  [{ matrix: ['a', 1] }, { matrix: ['a', '1'] }],
  [{ matrix: { setup: [1], adjustments: [] } }, { matrix: ['1'] }],
  [{ matrix: { setup: { n: [1] } } }, { matrix: { setup: { n: ['1'] } } }],
  [
    {
      matrix: {
        setup: [1],
        adjustments: [
          { with: 2, skip: false, soft_fail: true },
          { with: 1, skip: 'No' },
        ],
      },
    },
    {
      matrix: {
        setup: ['1'],
        adjustments: [
          { with: '2', soft_fail: true },
          { with: '1', skip: 'No' },
        ],
      },
    },
  ],
  [{ secrets: ['A'] }, { secrets: [secret('A', 'A')] }],
  [{ secrets: { B: 'b', A: 'a' } }, { secrets: [secret('b', 'B'), secret('a', 'A')] }],
  [{ checkout: { depth: 1 } }, { checkout: { depth: 1 } }],
])('%j signs %j', (step, values) => {
  const defaults = {
    command: '',
    env: null,
    plugins: null,
    matrix: null,
    repository_url: 'r',
    'env::P': '1',
  };
  expect(signedValues(step, { repository: 'r', env: { P: 1 } })).toEqual({ ...defaults, ...values });
});

test.each([
  [{ label: 'Only a label' }, 'is of no type that the agent knows'],
  [{ command: { command: 'a' } }, 'a form that the agent cannot sign'],
  [{ script: 'a' }, 'a form that the agent cannot sign'],
  [{ command: 'a', env: ['A=1'] }, 'has an env that'],
  [{ command: 'a', secrets: null }, 'has secrets that'],
  [{ command: 'a', matrix: 'x' }, 'has a matrix that'],
  [{ command: 'a', matrix: { setup: [1], adjustments: [{ with: 1.5 }] } }, 'has a matrix adjustment that'],
  [{ command: 'a', checkout: { depth: '1' } }, 'has a checkout that'],
  [{ command: ['a'], commands: 'b' }, 'beside "commands"'],
  [{ group: 'G', steps: [7] }, 'is of no type'],
])('%j is neither signed nor passed', (step, message) => {
  for (const act of [sign, verify]) expect(() => act({ steps: [step] })).toThrow(message);
});

test("a pipeline's own secrets are refused", () => {
  for (const act of [sign, verify]) expect(() => act({ secrets: ['A'], steps: [] })).toThrow('own secrets');
});

describe('keys', () => {
  const { private: mine, public: theirs } = pairs.EdDSA;

  test('an id chooses among several', () => {
    expect(signingKey(file(mine, pairs.ES512.private), 'ES512-key').algorithm).toBe('ES512');
  });

  test.each([
    [[], undefined, 'is not a JSON Web Key Set'],
    [[mine, pairs.ES512.private], undefined, 'Choose with --jwks-key-id: EdDSA-key, ES512-key.'],
    [[mine], 'other', 'has no key "other"'],
    [[theirs], undefined, 'is public'],
    [[{ ...mine, kid: undefined }], undefined, 'has no "kid"'],
    [[{ ...mine, alg: undefined }], undefined, 'needs an "alg"'],
    [[{ ...pairs.PS512.private, alg: 'RS512' }], undefined, 'needs an "alg"'],
    [[{ ...mine, alg: 'ES512' }], undefined, 'does not fit ES512'],
    [[{ ...mine, d: 'AAAA' }], undefined, 'is damaged'],
  ])('a set that cannot sign is refused: %#', (keys, id, message) => {
    expect(() => signingKey(file(...keys), id)).toThrow(message);
  });

  test.each([
    [{ ...theirs, kid: 'other' }, 'a key that is not in the set'],
    [{ ...theirs, use: 'enc' }, 'has no key for signatures'],
    [keyPair('EdDSA').public, 'does not match its signature'],
  ])('another key does not verify: %#', (key, message) => {
    expect(() => verify(sign(LLAMAS), verifyingKeys(file(key)))).toThrow(message);
  });
});

/** For each scalar, list and map in a value, a copy of the value with that one changed. */
function changes(value, extra) {
  if (value === null || typeof value !== 'object') return [`${value}${extra}`];
  const entries = Object.entries(value);
  const rebuild = (list) => (Array.isArray(value) ? list.map(([, item]) => item) : Object.fromEntries(list));
  return [
    rebuild([...entries, ['one more entry', extra]]),
    ...entries.flatMap(([name, item], at) => [
      rebuild(entries.toSpliced(at, 1)),
      ...changes(item, extra).map((other) => rebuild(entries.with(at, [name, other]))),
    ]),
  ];
}

test('a signed pipeline passes, and no change to a signed field does', () => {
  const text = fc.string({ unit: 'binary', minLength: 1, maxLength: 4 });
  const few = { minLength: 1, maxLength: 2 };
  const map = (names, values) => fc.dictionary(fc.constantFrom(...names), values, { minKeys: 1, maxKeys: 2 });
  const fields = {
    command: fc.oneof(text, fc.array(text, few)),
    env: map(['A', 'B'], text),
    plugins: fc.array(map(['a#v1', './b'], map(['10', '9', 'x'], fc.oneof(text, fc.integer()))), few),
    matrix: fc.oneof(fc.array(text, few), fc.record({ setup: map(['os', 'node'], fc.array(text, few)) })),
    secrets: fc.array(text, few),
    checkout: fc.record({ depth: fc.nat() }),
  };
  const steps = fc.record(fields, { requiredKeys: ['command'] });
  const algorithms = fc.constantFrom(...Array(8).fill('EdDSA'), 'ES512', 'PS512');

  fc.assert(
    fc.property(
      steps,
      map(['P', 'Q'], text),
      algorithms,
      fc.constantFrom('x', ' ', '\n'),
      (step, env, alg, extra) => {
        const within = (one, otherEnv = env) => ({
          env: otherEnv,
          steps: ['wait', { group: 'G', steps: [one] }],
        });
        const [signed] = sign(within(step), alg).steps[1].steps;
        expect(verify(within({ ...signed, label: 'Labels are not signed' }))).toBe(1);

        const { signature } = signed;
        const others = [
          ...Object.keys(step).flatMap((name) => {
            const { [name]: value, ...without } = signed;
            return [without, ...changes(value, extra).map((other) => ({ ...signed, [name]: other }))];
          }),
          ...Object.entries(signature).flatMap(([name, value]) =>
            changes(value, extra).map((other) => ({ ...signed, signature: { ...signature, [name]: other } })),
          ),
          step,
        ].map((other) => within(other));
        for (const other of [...others, ...changes(env, extra).map((other) => within(signed, other))]) {
          expect(() => verify(other)).toThrow(/^error: (A|The) step/);
        }
        expect(() => verify(within(signed), publicKeys, `fake-repo${extra}`)).toThrow('does not match');
      },
    ),
    { seed: 6, numRuns: 40 },
  );
});
