import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { signingKey, verifyingKeys } from '../../src/compute/sign/jwks.js';
import { signWithKey, verifyPipeline } from '../../src/compute/sign/jws.js';
import { parse, stringify } from '../../src/model/pipeline/pipeline.js';
import { keyPair, keySet } from '../signing/keys.js';
import { isAtLeast } from '../support/buildkite/agent/versions.js';
import { realAgents } from '../support/buildkite/real-agent/installed.js';
import { tempDir } from '../support/cleanup.js';
import { minimalEnv } from '../support/environment.js';
import { run } from '../support/run.js';

const REPOSITORY = 'git@git.example:acme/shop.git';
const lines = (text) => text.trim().split(/\n */);
const numbers = lines(`
  1 -7 0 -0 0.0 -0.0 1.10 0755 0o17 0x2A 0b11 1_000 089 1e3 999999.5 1e6 1000000 1000000.0 1234567.5 -2.5e10
  1e21 1e100 0.0001 0.00001 1.5e-7 9007199254740993 99999999999999999999 1_000_000.0 +5 .5`).flatMap((line) =>
  line.split(' '),
);
const scalars = [...numbers, 'true', 'False', '~', 'yes', '12:30', '"é<&>\\u2028😀"'];

// Each is the inside of a flow map, beside `command: run`.
const SIGNED = [
  ...scalars.flatMap((value) => [`env: {A: ${value}}`, `matrix: [${value}]`, `commands: [${value}]`]),
  ...scalars.map((value) => `plugins: [{a: {v: ${value}}}]`),
  ...lines(`
    commands: null
    commands: []
    commands: " padded\\n"
    env: null
    env: {SHARED: own, "10": a, "9": b}
    plugins: null
    plugins: {b#v1: {}, a: [], o/c: 7}
    plugins: [a%2Db, "o/a#", "a#x//y/", "a?q#v1", a/b/c, ./a, /a, "file:///a#v1", "git@git.example:a/b", a%zz]
    matrix: null
    matrix: []
    matrix: {}
    matrix: {setup: []}
    matrix: {setup: {}}
    matrix: {setup: {"": [a]}}
    matrix: {setup: {"": [a], b: [c]}}
    matrix: {setup: {a: null, b: [], c: 1, d: [null]}}
    matrix: {setup: [a], adjustments: null}
    matrix: {setup: [a], other: null}
    matrix: {adjustments: [{with: a}]}
    matrix: {setup: {}, adjustments: [{skip: true}]}
    matrix: {setup: [a], adjustments: [{with: {"": 0x2}}, {with: true, soft_fail: [{exit_status: 1}]}]}
    matrix: {setup: {a: [1]}, adjustments: [{with: {a: 2}, skip: Why}, {with: {}, skip: {}}]}`),
  ...['false', 'null', '""', '0', '0.0', '[]', '1'].map(
    (skip) => `matrix: {setup: [a], adjustments: [{with: a, skip: ${skip}}]}`,
  ),
];
const SIGNED_BY_LATER_AGENTS = lines(`
  secrets: []
  secrets: [B, A]
  secrets: {B: b, A: a}
  secrets: [{key: a}, {key: b, environment_variable: null}, {key: c, environment_variable: C, other: 1}]
  checkout: null
  checkout: {}
  checkout: {depth: null, skip: null, lfs: null, submodules: null, sparse: null, flags: null, ssh_secret: null}
  checkout: {depth: 0, skip: false, lfs: true, submodules: false, ssh_secret: "", commit_verification: ""}
  checkout: {depth: 0x10, ssh_secret: 1e6, commit_verification: true}
  checkout: {other: null, more: {deep: null}}
  checkout: {sparse: {}, flags: {}}
  checkout: {sparse: {paths: a}}
  checkout: {sparse: {paths: [], other: null}}
  checkout: {sparse: {paths: [1, null]}}
  checkout: {flags: {clone: "", fetch: null, clean: -fd, other: null}}`);
const REFUSED = lines(`
  env: [A=1]
  env: {A: [1]}
  commands: [{a: b}]
  command: [a], commands: b
  plugins: a
  matrix: a
  matrix: {setup: null}
  matrix: {setup: a}
  matrix: [[a]]
  matrix: {setup: [a], adjustments: [{with: 1.0}]}
  matrix: {setup: [a], adjustments: [{with: null}]}
  matrix: {setup: [a], adjustments: [{with: [a]}]}`);
const REFUSED_BY_LATER_AGENTS = lines(`
  secrets: null
  secrets: {A: ""}
  secrets: [1]
  checkout: false
  checkout: []
  checkout: {depth: "1"}
  checkout: {depth: 1.0}
  checkout: {skip: "true"}
  checkout: {sparse: [a]}
  checkout: {flags: {clone: 1}}`);

const pipelineOf = (cases) =>
  `env: {SHARED: 1, BIG: 1e6, NONE: ~}\nsteps:\n${cases.map((fields) => `- {command: run, ${fields}}\n`).join('')}`;
const file = (key) => ({ file: 'keys.json', text: keySet(key) });
const pair = keyPair('EdDSA');
const ours = (text) => signWithKey(parse(text), REPOSITORY, signingKey(file(pair.private)));

describe.each(realAgents())('agent $version', ({ version, path }) => {
  const isLater = isAtLeast(version, '3.138.0');

  function theirs(input, key = pair.private) {
    const cwd = tempDir('keys');
    writeFileSync(join(cwd, 'keys.json'), keySet(key));
    const env = { ...minimalEnv, BUILDKITE_REPO: REPOSITORY, BUILDKITE_AGENT_ACCESS_TOKEN: 'unused-token' };
    const args = ['pipeline', 'upload', '--dry-run', '--no-interpolation', '--jwks-file', 'keys.json'];
    return run(path, args, { cwd, env, input });
  }

  // EdDSA gives one signature for one payload, so equal signatures mean that every signed byte is equal.
  test.each([
    ['as it was written', (text) => text],
    ['as `sign` prints it', (text) => stringify(ours(text), 'json')],
  ])('signs each step as we do, %s', async (_, prepare) => {
    const cases = [...SIGNED, ...(isLater ? SIGNED_BY_LATER_AGENTS : [])];
    const signatures = ({ steps }) =>
      Object.fromEntries(cases.map((name, at) => [name, steps[at].signature]));
    const { code, stdout, stderr } = await theirs(prepare(pipelineOf(cases)));
    expect({ code, stderr }).toMatchObject({ code: 0 });
    expect(signatures(ours(pipelineOf(cases)))).toEqual(signatures(JSON.parse(stdout)));
  });

  test.each([...REFUSED, ...(isLater ? REFUSED_BY_LATER_AGENTS : [])])(
    'refuses %s, as we do',
    async (fields) => {
      expect((await theirs(pipelineOf([fields]))).stderr).toContain('refusing to sign');
      expect(() => ours(pipelineOf([fields]))).toThrow(/(A|The) step .*has /);
    },
  );

  test.each(['EdDSA', 'ES512', 'PS512'])('`verify` passes what it signed with %s', async (algorithm) => {
    const keys = keyPair(algorithm);
    // It prints a missing `setup` or `with` as null, which it cannot read back itself.
    const cases = SIGNED.filter((fields) => !/matrix: \{(\}|adjustments|setup: \{\},)/.test(fields)).slice(
      -30,
    );
    const signed = parse((await theirs(pipelineOf(cases), keys.private)).stdout);
    expect(verifyPipeline(signed, REPOSITORY, verifyingKeys(file(keys.public)))).toBe(cases.length);
  });
});
