import { symlinkSync } from 'node:fs';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { fixture, repoOf } from './support.js';

const check = (components, files, ...flags) =>
  monofo(['check', ...flags], { cwd: repoOf(components, files).dir });
const findings = ({ stdout }) => stdout.match(/(?<=^\.buildkite\/)\S+ (error|warning): .*/gm) ?? [];
const step = (key, fields) => ({ key, command: 'true', ...fields });

test.each(['shop', 'workspace'])('the %s example is clean, without the network', async (name) => {
  const bk = await startBuildkite();
  const env = bk.env(repoOf({ a: {} }));
  const result = await monofo(['check', '--strict'], { cwd: fixture(name), env });
  expect(result).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^\d components: no problems\.\n$/),
    stderr: '',
  });
  expect([...bk.api.requests, ...bk.agent.calls]).toEqual([]);
});

test('warnings fail only with --strict', async () => {
  const components = { a: { matches: 'gone/' } };
  const stdout = `.buildkite/pipeline.a.yml:2:12: warning: "gone/" matches no file
  2 |   matches: gone/
    |            ^
  Correct or remove it. Files that git ignores do not count.

1 component: 0 errors, 1 warning.
`;
  expect(await check(components)).toEqual({ code: 0, stdout, stderr: '' });
  expect(await check(components, {}, '--strict')).toEqual({ code: 1, stdout, stderr: '' });
});

test('tells all errors of the files together', async () => {
  const result = await check({ a: { expects: 'x' }, b: { depends_on: 'c', pure: 'maybe' } });
  expect(result.code).toBe(1);
  expect(findings(result)).toHaveLength(3);
});

test("a pattern must match a file that counts; a template's, in one folder", async () => {
  const result = await check(
    {
      a: { matches: ['src/', 'docs/', 'dist/', '!*.snap'], scopes: 'node' },
      b: { scopes: 'node' },
      each: { for_each: 'pkg/*', matches: ['{{each.dir}}/*.c', '{{each.dir}}/*.h'], steps: ['wait'] },
    },
    {
      '.buildkite/monofo.yml': { ignore: '*.md', scopes: { node: 'yarn.lock' } },
      '.gitignore': 'dist',
      'web/pipeline.yml': { monorepo: { matches: 'lib/**' } },
      ...Object.fromEntries(
        ['src/a', 'docs/a.md', 'dist/a', 'pkg/x/a.c', 'pkg/y/a', 'web/lib/a'].map((file) => [file, '']),
      ),
    },
  );
  expect(findings(result)).toEqual([
    'monofo.yml:3:9: warning: "yarn.lock" matches no file',
    'pipeline.a.yml:4:7: warning: "docs/" matches only ignored files',
    'pipeline.a.yml:5:7: warning: "dist/" matches no file',
    'pipeline.each.yml:5:7: warning: "pkg/x/*.h" matches no file (for pkg/x)',
  ]);
  expect(result.stdout).toContain('Did you mean "web/lib/**"?');
});

test.each([
  ['services/*', 'services/*/**'],
  ['**/src', '**/src/**'],
  ['api/', '**/api/'],
  ['app/[id]/', 'app/\\[id\\]/'],
])('for the pattern %s it suggests %s', async (matches, meant) => {
  const files = { 'services/api/src/a.js': '', 'app/[id]/page.js': '' };
  expect((await check({ a: { matches } }, files)).stdout).toContain(`Did you mean "${meant}"?`);
  expect(findings(await check({ a: { matches: meant } }, files))).toEqual([]);
});

test('steps that the agent would refuse or misread', async () => {
  const steps = [
    { command: 'echo ${F%.js}' },
    { command: 'echo $${F%.js} ${SET_LATER?}' },
    { comand: 'x' },
    { novel: 'x' },
  ];
  expect(findings(await check({ a: { steps } }))).toEqual([
    'pipeline.a.yml:3:14: error: The agent cannot expand this: ${F must go on with }, :-, -, ? or :offset',
    'pipeline.a.yml:5:5: warning: "comand" is no type of step',
  ]);
});

test('a component or rules under a name that is not read', async () => {
  const files = {
    '.buildkite/api.yml': { monorepo: {} },
    '.buildkite/other.yml': { steps: [] },
    'monofo.yml': { ignore: 'docs/' },
  };
  expect((await check({ a: {} }, files)).stdout.match(/^\S+ warning: .*/gm)).toEqual([
    '.buildkite/api.yml:1:1: warning: This component is never read',
    'monofo.yml:1:1: warning: These rules are never read',
  ]);
});

test('a file that cannot be read hides no other', async () => {
  const { dir } = repoOf({ a: {} }, { '.buildkite/api.yml': { monorepo: {} } });
  symlinkSync('loop.yml', `${dir}/.buildkite/loop.yml`);
  const { code, stdout } = await monofo(['check'], { cwd: dir });
  expect(stdout.match(/^.*warning: .*/gm)).toEqual([
    expect.stringMatching(/^warning: Cannot read \.buildkite\/loop\.yml: ELOOP/),
    '.buildkite/api.yml:1:1: warning: This component is never read',
  ]);
  expect(code).toBe(0);
});

describe('pasted text', () => {
  const SPACE = 'There is a no-break space (U+00A0), which YAML reads as text';
  const FILE = 'monorepo:\n  matches: x.txt\nsteps:\n  - command: make\n';
  const findingsIn = async (text, file = 'pipeline.b.yml') =>
    findings(await check({ a: {} }, { [`.buildkite/${file}`]: text, 'x.txt': '' }));

  test.each([
    ['as indentation', '  matches', '\u00A0\u00A0matches', '2:1: warning'],
    ['before the section', FILE, '\u00A0monorepo:\n  matches: x.txt\n', '1:1: warning'],
    ['after a pattern', 'x.txt', 'x.txt\u00A0', '2:17: warning'],
    ['after a key', 'command: ', 'command:\u00A0', '4:13: warning'],
    ['that breaks the YAML', 'steps:', 'steps:\u00A0', '3:7: error'],
  ])('a no-break space %s is named', async (_, plain, pasted, where) => {
    expect(await findingsIn(FILE.replace(plain, pasted))).toContain(`pipeline.b.yml:${where}: ${SPACE}`);
  });

  test('one that is meant as text is left alone', async () => {
    const steps = '    label: "Note:\u00A0a"\n  - command: |\n      echo a:\u00A0b\n    label: 5\u00A0km\n';
    expect(await findingsIn(FILE + steps)).toEqual([]);
  });

  test.each([
    ['pipeline.b.yml', FILE],
    ['monofo.yml', 'version: 2\n'],
  ])('a Markdown fence around %s is named', async (file, text) => {
    expect(await findingsIn(`\`\`\`yaml\n${text}\`\`\`\n`, file)).toEqual([
      `${file}:1:1: error: A Markdown code fence is not YAML`,
    ]);
  });
});

test('a cycle that only an excluded step closes', async () => {
  const result = await check({
    a: { steps: [step('a', { depends_on: 'b' }), 'wait'] },
    b: { steps: [step('b', { depends_on: [] })], excluded_steps: [step('b')] },
  });
  expect(findings(result)).toEqual([expect.stringContaining('error: Steps wait for each other')]);
});

test('keys: refused, unknown and used twice on one branch', async () => {
  const refused = ['has space', 'x'.repeat(101), '0191b2c3-0000-4000-8000-0123456789ab'];
  const result = await check({
    a: { steps: [...refused.map((key) => step(key)), step('ok:a_b-1', { depends_on: 'nowhere' })] },
    live: { branches: 'main', steps: [step('deploy'), step('notify')] },
    preview: { branches: '!main', steps: [step('deploy')] },
    talk: { steps: [step('notify')] },
  });
  expect(result.code).toBe(1);
  expect(findings(result).map((line) => line.replace(/^\S+ /, ''))).toEqual([
    expect.stringMatching(/^error: Buildkite would refuse the key "has space"/),
    expect.stringMatching(/^error: .* longer than 100 characters/),
    expect.stringMatching(/^error: .* looks like a UUID/),
    'warning: No file has a step with the key "nowhere"',
    'error: The step key "notify" is already used in .buildkite/pipeline.live.yml',
  ]);
});

test.each([
  ['by keys', [step('x', { depends_on: 'y' }), step('y', { depends_on: 'x' })], '"y" depends on "x"'],
  ['with itself', [step('x', { depends_on: 'x' })], '"x" depends on "x"'],
  ['through a wait', [step('x', { depends_on: 'y' }), 'wait', step('y')], '"y" stands below a wait step'],
  ['through a group', [{ group: 'G', key: 'g', steps: [step('x', { depends_on: 'g' })] }], '"g" holds "x"'],
])('a cycle among steps %s', async (_, steps, edge) => {
  const { code, stdout } = await check({ a: { steps } });
  expect([code, stdout]).toEqual([1, expect.stringContaining(edge)]);
  expect(stdout).toContain('1 error, 0 warnings');
});

test("a step must wait for the step that makes its component's artifact", async () => {
  const user = (...steps) => ({ expects: 'out/lib.tgz', steps });
  const download = { command: 'buildkite-agent artifact download out/lib.tgz .' };
  const result = await check({
    lib: { produces: 'out/lib.tgz', steps: [step('test'), step('build', { artifact_paths: 'out/*' })] },
    'bad-unbound': user('wait', step('a', { depends_on: [] })),
    'bad-other-step': user(step('b', { depends_on: 'test' })),
    'bad-second': user(step('c', { depends_on: 'build' }), step('d', download)),
    'good-direct': user(step('lint', { depends_on: [] }), step('e', { ...download, depends_on: 'build' })),
    'good-onward': user(step('f', { depends_on: 'e' })),
    'good-wait': user('wait', step('g')),
  });
  const message = 'warning: This step can start before lib has made out/lib.tgz';
  expect(findings(result)).toEqual([
    `pipeline.bad-other-step.yml:4:5: ${message}`,
    `pipeline.bad-second.yml:7:5: ${message}`,
    `pipeline.bad-unbound.yml:5:5: ${message}`,
  ]);
  expect(result.stdout).toContain('Add "build" to its depends_on.');
});

test('--unmatched lists the highest folders that no component matches', async () => {
  const files = ['src/a', 'src/a.snap', 'src/b.snap', 'src/gen/a', 'tools/x/a', 'tools/b', 'docs/a'];
  const result = await check(
    { a: { matches: ['src/', '!*.snap', '!src/gen/'] }, b: { matches: 'b.snap' }, lint: { matches: true } },
    { '.buildkite/monofo.yml': { ignore: 'docs/' }, ...Object.fromEntries(files.map((file) => [file, ''])) },
    '--unmatched',
    '--strict',
  );
  expect(result).toMatchObject({
    code: 0,
    stdout: `No component matches these:
  tools/    2 files
  src/a.snap
  src/gen/  1 file

3 components: no problems.
`,
  });
});
