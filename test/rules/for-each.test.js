import { interpolate } from '../../src/index.js';
import { errorsIn, generateIn, runningIn } from '../support/generate.js';
import { createRepo } from '../support/repo.js';

const TEMPLATE = '.buildkite/pipeline.svc.yml';
const repo = createRepo({
  's/api/package.json': { name: '@acme/api' },
  's/api/src/x': '',
  's/web/x': '',
  's/.hidden/x': '',
  's/node_modules/x/x': '',
  's/README.md': '',
  'other/s/deep/x': '',
});
const withTemplate = (monorepo, steps = [{ command: 'true' }], own = repo) => {
  own.write({ [TEMPLATE]: typeof monorepo === 'string' ? monorepo : { monorepo, steps } });
  return own;
};

test.each([
  ['s/*', 's/.hidden s/api s/web'],
  ['./s/*/', 's/.hidden s/api s/web'],
  ['s/{api,gone}', 's/api'],
  ['s/**', 's/.hidden s/api s/api/src s/web'],
  ['s', 's'],
  [['s/*', '!s/.*', '!s/web/**'], 's/api'],
  [['s/*', '!s/*', 's/web'], 's/web'],
])('for_each %j makes %s', async (for_each, names) => {
  const { plan } = await generateIn(withTemplate({ for_each, name: '{{each.dir}}' }));
  expect(plan.components.map(({ name }) => name).join(' ')).toBe(names);
});

test('by default each is named after the file and the folder, and matches the folder', async () => {
  withTemplate({ for_each: 's/*' });
  expect(await runningIn(repo, { changedFiles: ['s/api/src/x', 's/README.md'] })).toEqual({
    'svc-api': 'changed',
  });
  expect(Object.keys(await runningIn(repo, { changedFiles: [TEMPLATE] }))).toHaveLength(3);
});

test('a new folder runs, whatever it matches; a deleted one is gone', async () => {
  const own = withTemplate({ for_each: 's/*', matches: '{{each.dir}}/src/' }, [], createRepo());
  const base = own.commit({ 's/old/x': '1', 's/gone/x': '' });
  own.commit({ 's/new/x': '', 's/old/x': '2', 's/old/y': '', 's/gone': null });
  expect(await runningIn(own, { base })).toEqual({ 'svc-new': 'new-folder' });
});

test('placeholders are filled in values and keys, and step keys stay valid', async () => {
  const step = (key, text) => ({
    key: `${key}-test`,
    depends_on: [`${key}-first`, { step: `${key}-first` }],
    command: `test ${text} {{matrix}}`,
    env: { [text]: text },
    plugins: [{ cache: { key: text } }],
  });
  const group = (key, text) => ({
    group: text,
    id: key,
    steps: [{ key: `${key}-first`, command: 'true' }, step(key, text), { wait: { key: `${key}-w` } }],
  });
  withTemplate({ for_each: 's/api' }, [group('{{each.package}}', '{{ each.package }}')]);
  const [made] = (await generateIn(repo, { changedFiles: [TEMPLATE] })).pipeline.steps;
  expect(made).toEqual(group('acme-api', '@acme/api'));
});

describe.each([
  ['a b', 'a-b'],
  ['$HOME', '-HOME'],
  ['[id]', '-id-'],
  ['{a,b}', '-a-b-'],
  ["it's;(é)", 'it-s--_e9-'],
  ['a\\$b', 'a--b'],
  ['*', '-'],
  ['{{each.dir}}', '--each-dir--'],
])('the folder %s', (folder, key) => {
  const own = createRepo();
  own.write({ [`s/${folder}/x`]: '', 's/a/x': '', 's/i/x': '' });

  test('is refused in a command', async () => {
    withTemplate({ for_each: 's/*' }, [{ commands: ['true', 'cd {{each.name}}'] }], own);
    expect(await errorsIn(own)).toEqual([
      `${TEMPLATE}:6:9 A shell would not take ${JSON.stringify(folder)} as one plain word (for s/${folder}) | ` +
        `Pass it through the step's env (EACH: "{{each.name}}"), and write "$$EACH" in the command.`,
    ]);
  });

  test('matches only itself, and reaches the job through env', async () => {
    const step = { key: '{{each.name}}', command: 'cd "$$EACH"', env: { EACH: '{{each.dir}}' } };
    withTemplate({ for_each: 's/*' }, [step], own);
    own.write({ [`s/${folder}/x`]: '' });
    own.git('add', '--all');
    const { pipeline } = await generateIn(own, { changedFiles: [`s/${folder}/x`] });
    expect(interpolate(pipeline, { HOME: '/home' }).steps).toEqual([
      { key, command: 'cd "$EACH"', env: { EACH: `s/${folder}` } },
    ]);
    expect(Object.keys(await runningIn(own, { changedFiles: ['s/a/x', 's/i/x'] }))).toEqual([
      'svc-a',
      'svc-i',
    ]);
  });
});

const over = (folders, rest = '') => `monorepo:\n  for_each: ${folders}\n${rest}`;
const withStep = (step) => over('s/[aw]*', `steps:\n  - ${step}\n`);

test.each([
  [over(''), '2:3 "for_each" lists nothing'],
  [over('[]'), '2:3 "for_each" lists nothing'],
  [over('true'), '2:13 "for_each" must be a string or a list of strings'],
  [over('workspace'), '2:13 "for_each" matches no folder | Did you mean "workspaces"?'],
  [
    over('s/*/package.json'),
    '2:13 "for_each" matches no folder | Write a pattern for the folders themselves',
  ],
  [over('../s/*'), '2:13 Cannot use the pattern "../s/*"'],
  [over("[workspaces, '!s/web']"), '2:14 "workspaces" cannot be mixed with patterns'],
  [over('s/web', "  affected_by: 'lib-{{each.name}}'"), '3:16 There is no component "lib-web" (for s/web)'],
  [over('s/*', '  pure: 1'), '3:9 "pure" must be true or false, not the number 1 (for s/.hidden)'],
  [
    withStep('label: a {{each.nmae}}'),
    '4:12 Unknown placeholder {{each.nmae}} (for s/api) | Did you mean "each.name"?',
  ],
  [
    withStep('label: a {{Each.dir}}'),
    '4:12 Unknown placeholder {{Each.dir}} (for s/api) | Did you mean "each.dir"?',
  ],
  [withStep('label: a {{each}}'), '4:12 Unknown placeholder {{each}} (for s/api) | Choose from: each.dir,'],
  [withStep('command: cd ${{ each.dir }}'), '4:14 The agent would read ${{ each.dir }} as a variable'],
  [withStep('label: a {{each.package}}'), '4:12 s/web has no package name'],
  [
    withStep('key: {{each.name}}-test'),
    '4:23 Broken YAML: Unexpected scalar at node end | Put a value that starts with {{',
  ],
  [withStep('{ key: test, command: x }'), '4:12 The step key "test" is already used'],
])('%j is refused, once', async (text, error) => {
  expect(await errorsIn(withTemplate(text), { changedFiles: [TEMPLATE] })).toEqual([
    expect.stringContaining(`${TEMPLATE}:${error}`),
  ]);
});
