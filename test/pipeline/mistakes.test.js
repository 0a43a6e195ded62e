import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { components, decided, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const read = (files) => decided(createRepo(files), { changedFiles: ['a/x', 'b/x'] });

test('all errors come together, each with its place, line and cure', async () => {
  const repo = createRepo({
    'pipeline.api.yml': 'monorepo:\n  expects: lib.tzg\n  depends_on: [lbi]\n  pure: "yes"\n',
    'pipeline.lib.yml': 'monorepo:\n  produces: lib.tgz\n',
    'other/pipeline.yml': 'monorepo:\n  name: lib\n',
  });
  expect(await monofo([], { cwd: repo.dir })).toEqual({
    code: 1,
    stdout: '',
    stderr: `\
pipeline.api.yml:4:9: error: "pure" must be true or false, not the string "yes"
  4 |   pure: "yes"
    |         ^
  Write one of them, without quotes.
pipeline.lib.yml:1:1: error: The name "lib" is already taken by other/pipeline.yml
  1 | monorepo:
    | ^
  Give one of them another "name".
pipeline.api.yml:2:12: error: Nothing produces "lib.tzg"
  2 |   expects: lib.tzg
    |            ^
  Did you mean "lib.tgz"?
pipeline.api.yml:3:16: error: There is no component "lbi"
  3 |   depends_on: [lbi]
    |                ^
  Did you mean "lib"?
`,
  });
});

test('a cycle is shown whole, with the reason for each edge', async () => {
  const files = components({
    a: { produces: 'a.out', depends_on: 'c' },
    b: { expects: 'a.out' },
    c: { affected_by: 'b' },
  });
  await expect(read(files)).rejects.toThrow(`Components wait for each other: a → b → c → a
    b expects a.out, which a produces (.buildkite/pipeline.b.yml)
    c is affected by b (.buildkite/pipeline.c.yml)
    a depends on c (.buildkite/pipeline.a.yml)`);
});

const aliases = Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join('\n');

test.each([
  ['an unclosed list', 'monorepo:\n  matches: [a\nsteps: []\n', /:\d+:\d+: error/],
  ['a tab', 'monorepo:\n\tmatches: a/\n', /:2:1: error: .*[Tt]ab/],
  ['an unquoted *', 'monorepo:\n  matches: *.md\n', /:2:12: error: .*\n.*\n.*\n.*quotes/],
  ['a missing colon', 'monorepo\n  matches: a/\n', /:\d+:\d+: error/],
  ['a section that is a list', 'monorepo: [a]\n', /:1:1: error: "monorepo" must be a map, not a list/],
  ['a map as a pattern', 'monorepo:\n  matches:\n    - a: b\n', /:3:7: error: "matches" must be a string or/],
  ['a quoted true', 'monorepo:\n  matches: "true"\n', /:2:12: error: "matches" must be patterns, true or/],
  ['a misspelt steps', 'monorepo: {}\nstep:\n  - command: x\n', /:2:1: error: "step" means nothing/],
  ['indented steps', 'monorepo:\n  steps:\n    - command: x\n', /:2:3: error: Unknown key "steps"/],
  ['a list in env', 'monorepo: {}\nenv:\n  A: [1]\n', /:3:3: error: "A" must be text/],
  ['two documents', 'monorepo: {}\n---\nsteps: []\n', /:2:1: error: There is more than one YAML document/],
  ['Latin-1', Buffer.from('monorepo: {}\n# caf\xe9\n', 'latin1'), /:2:6: error: This is not UTF-8/],
  ['a file over 5 MB', `monorepo: {}\n${'# filler\n'.repeat(600_000)}`, /larger than 5 MB/],
  ['deep nesting', `monorepo: {}\nsteps: ${'['.repeat(101)}${']'.repeat(101)}\n`, /:2:\d+: error: .*100/],
  ['aliases without bound', `monorepo: {}\na0: &a0 x\n${aliases}\n`, /error: .*[Aa]lias/],
  ['braces without bound', 'monorepo:\n  matches: "{1..99999999}"\n', /:2:12: error: .*more than 1000/],
])('%s is an error, and not a component that quietly goes missing', async (_, text, message) => {
  await expect(read({ ...components({ b: {} }), 'pipeline.a.yml': text })).rejects.toThrow(message);
});

test('a step key that is emitted twice is an error', async () => {
  await expect(read(components({ a: {}, b: { steps: [{ id: 'a', command: 'x' }] } }))).rejects.toThrow(
    'pipeline.b.yml:4:9: error: The step key "a" is already used in .buildkite/pipeline.a.yml',
  );
});

test('a step’s key in place of a component’s name points to its component', async () => {
  const files = components({ a: { steps: [step('compile')] }, b: { depends_on: 'compile' } });
  await expect(read(files)).rejects.toThrow('Did you mean its component, "a"?');
});

test('a comma parts the names of a branch filter, with a warning', async () => {
  const { running, warnings } = await read(components({ a: { branches: 'feature, main' } }));
  expect([running, warnings]).toEqual([['a'], ['A branch filter has no commas']]);
});

test('a folder without components points to the repository’s root', async () => {
  const repo = createRepo({ ...components({ a: {} }), 'a/deep/file': '' });
  const { code, stderr } = await monofo(['plan', '-C', 'a/deep'], { cwd: repo.dir });
  expect([code, stderr]).toEqual([1, expect.stringContaining('add -C ../..\n')]);
});

test('no component at all is an error', async () => {
  await expect(read({ 'README.md': '' })).rejects.toThrow('There are no components');
});

test.each([
  ['misspelt', 'monorepo:\n  macthes: c/\n', 'Unknown key "macthes"'],
  ['not indented', 'monorepo:\n  name: c\nmatches: c/\n', '"matches" means nothing at the top level'],
  ['another tool’s', 'monorepo:\n  paths: c/\n', 'Unknown key "paths"'],
  ['left empty', 'monorepo:\n  matches:\n', '"matches" has no value'],
  ['written twice', 'monorepo:\n  matches: a/\n  matches: c/\n', '"monorepo.matches" stands twice'],
])('a key that is %s makes its component run, with a warning', async (_, text, message) => {
  const { reasons, warnings } = await read({ 'pipeline.c.yml': text });
  expect([reasons, warnings]).toEqual([{ c: 'doubtful-key' }, [expect.stringContaining(message)]]);
});

test.each([
  [{ c: { owner: 'team' } }, 'Unknown key "owner"'],
  [{ a: { produces: 'x' }, b: { produces: 'x' } }, '"x" has several producers: a, b'],
  [{ a: { steps: [step('a', { depends_on: 'earlier' })] } }, 'No file has a step with the key "earlier"'],
  [{ 'c-d': {}, c_d: {} }, 'PIPELINE_RUN_C_D and PIPELINE_NO_RUN_C_D stand for several components: c-d, c_d'],
])('%j is a warning', async (sections, message) => {
  const { warnings, reasons } = await read(components(sections));
  expect(warnings).toEqual([message]);
  expect(Object.values(reasons)).not.toContain('doubtful-key');
});

test.each([
  ['', 'This file is empty'],
  ['monorpeo:\n  matches: a/\n', 'it has "monorpeo" but no "monorepo"'],
  ['agents:\n  queue: a\n  monorepo:\n    matches: a/\nsteps: []\n', '"monorepo" is not at the top level'],
])('the file %j is no component, with a warning', async (text, message) => {
  const { reasons, warnings } = await read({ ...components({ b: {} }), 'pipeline.a.yml': text });
  expect([reasons, warnings]).toEqual([{ b: 'changed' }, [expect.stringContaining(message)]]);
});

describe('a mistake is never a green build', () => {
  const upload = '| buildkite-agent pipeline upload';
  const hostile = `monorepo:\n  pure: "it's $(touch pwned) \${MISSING?} \\\\$"\n`;

  test.each([
    ['a bad file', { 'pipeline.b.yml': hostile }, {}, "it's $(touch pwned) ${MISSING?}"],
    ['a bad variable', {}, { env: { MONOFO_CACHE: 'redis' } }, 'MONOFO_CACHE names no store'],
    ['a bad flag', {}, { command: `monofo-ts pipeline --nope ${upload}` }, 'has no option --nope'],
    ['a bad command', {}, { command: `monofo-ts pipelin ${upload}` }, 'Did you mean "pipeline"?'],
    ['a bad folder', {}, { command: `monofo-ts -C nowhere --format json ${upload}` }, 'There is no folder'],
    [
      'a crash',
      { 'crash.cjs': `require('child_process').spawn = () => new Promise(() => null.boom);` },
      { command: `NODE_OPTIONS='--require ./crash.cjs' monofo-ts ${upload}` },
      'error: Cannot read properties of null',
    ],
  ])('%s gives one step that shows the error and fails', async (_, files, options, message) => {
    const buildkite = await startBuildkite();
    const build = await buildkite.build(createRepo({ ...components({ a: {} }), ...files }), options);
    expect(build).toMatchObject({ state: 'failed', ran: ['monofo-failed'] });
    expect(build.job('monofo-failed').log).toContain(message);
    expect(build.log).toContain(message);
    expect(build.log).not.toMatch(/^\s+at /m);
  });

  test('a token that stands in the faulty line is not shown', async () => {
    const env = { BUILDKITE: 'true', BUILDKITE_API_ACCESS_TOKEN: 'bkua_secret' };
    const repo = createRepo({ 'pipeline.a.yml': 'monorepo:\n  pure: bkua_secret\n' });
    const { code, stdout, stderr } = await monofo([], { cwd: repo.dir, env });
    expect([code, stdout]).toEqual([1, expect.stringContaining('pure: [redacted]')]);
    expect(stdout + stderr).not.toContain('bkua_secret');
  });
});
