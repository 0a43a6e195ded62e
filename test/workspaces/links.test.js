import fc from 'fast-check';
import { idsOf } from '../../src/compute/config/instance-ids.js';
import { monofo } from '../support/cli.js';
import { errorsIn, generateIn, runningIn } from '../support/generate.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { afterCommit, forEach } from '../support/workspaces.js';

const TEMPLATE = '.buildkite/pipeline.test.yml';
const after = async (repo, ...changedFiles) =>
  Object.keys(await runningIn(repo, { changedFiles }))
    .sort()
    .join(' ');
const pack = (name, ...needs) => ({
  name,
  dependencies: Object.fromEntries(needs.map((need) => [need, '*'])),
});

/** The root depends on tool, which depends on base; app depends on ui; hen and egg on each other. */
const workspace = (options, files) =>
  createRepo({
    ...forEach({ workspaces: 'js', ...options }),
    'package.json': { ...pack('top', 'tool'), workspaces: ['p/*'] },
    'p/base/package.json': pack('base'),
    'p/tool/package.json': pack('tool', 'base'),
    'p/ui/package.json': pack('@acme/ui'),
    'p/app/package.json': pack('app', '@acme/ui'),
    'p/hen/package.json': pack('hen', 'egg', 'app'),
    'p/egg/package.json': pack('egg', 'hen'),
    ...files,
  });

describe('the root package', () => {
  test('gives its workspace dependencies to all, unless that is turned off', async () => {
    expect((await afterCommit(workspace(), { 'p/base/x': '' })).names.join(' ')).toBe(
      'app base egg hen tool ui',
    );
    expect(await after(workspace(), 'p/app/x')).toBe('app egg hen');
    expect(await after(workspace({ root_dependencies: false }), 'p/base/x')).toBe('base tool');
    expect(await after(workspace({ except: 'p/tool' }), 'p/tool/x')).toBe('app base egg hen ui');
  });

  test('leaves the order of what it depends on as those declare it', async () => {
    const { plan } = await generateIn(workspace({}, { 'p/base/package.json': pack('base', 'app') }), {
      changedFiles: [],
    });
    expect(plan.components.map(({ name }) => name).join(' ')).toBe('ui app base tool egg hen');
  });

  test('with root: true owns the files of no other package', async () => {
    const repo = workspace({ root: true });
    expect(await after(repo, 'tsconfig.base.json')).toBe('root');
    expect(await after(repo, 'p/egg/x')).toBe('egg hen');
  });
});

describe('{{dependency.…}}', () => {
  const withSteps = (options, steps, section) =>
    workspace(
      {},
      {
        [TEMPLATE]: {
          monorepo: { for_each: { workspaces: 'js', ...options }, name: '{{each.id}}', ...section },
          steps,
        },
      },
    );
  const waits = async (repo) => {
    const { pipeline } = await generateIn(repo, { changedFiles: ['package.json'] });
    return Object.fromEntries(pipeline.steps.map((step) => [step.key, step.depends_on]));
  };
  const step = (dependsOn) => [{ key: '{{each.package}}', command: 'true', depends_on: dependsOn }];

  test('stands for each direct dependency outside a circle, and an empty list is not written', async () => {
    expect(await waits(withSteps({ root_dependencies: false }, step('{{dependency.package}}')))).toEqual({
      app: ['acme-ui'],
      hen: ['app'],
      tool: ['base'],
    });
  });

  test("takes in the root's dependencies, passes over except, and keeps an entry's other keys", async () => {
    const repo = withSteps(
      { except: 'p/app' },
      step([{ step: '{{dependency.package}}', allow_failure: true }]),
    );
    const found = await waits(repo);
    expect(found.hen).toEqual(['tool', 'acme-ui'].map((key) => ({ step: key, allow_failure: true })));
    expect(found.base).toBeUndefined();
  });

  test.each([
    [{ depends_on: '{{dependency.id}}' }, 'required'],
    [{ produces: '{{each.dir}}/out', expects: ['{{dependency.dir}}/out'] }, 'needed'],
  ])('works in %j', async (section, kind) => {
    const repo = withSteps({ root_dependencies: false }, step(), section);
    expect(await runningIn(repo, { changedFiles: ['p/app/x'] })).toMatchObject({ app: 'changed', ui: kind });
  });

  test.each([
    ['workspaces', { command: 'echo {{dependency.name}}' }, '{{dependency.name}} means nothing here'],
    ['workspaces', { command: 'x', depends_on: '{{dependency.nam}}' }, 'Did you mean "dependency.name"?'],
    ['p/*', { command: 'x', depends_on: '{{dependency.name}}' }, 'A plain folder has no {{dependency.…}}'],
  ])('over %s, %j is refused', async (value, one, error) => {
    const repo = workspace({}, { [TEMPLATE]: { monorepo: { for_each: value }, steps: [one] } });
    expect(await errorsIn(repo)).toEqual([expect.stringContaining(error)]);
  });
});

describe('ids', () => {
  test('are the shortest end of the path that is unique', () => {
    expect([...idsOf(['.', 'a/x/api', 'a/y/api', 'api', 'p/ui.kit', 'p/root'])].sort()).toEqual([
      ['.', 'root'],
      ['a/x/api', 'x-api'],
      ['a/y/api', 'y-api'],
      ['api', 'api'],
      ['p/root', 'p-root'],
      ['p/ui.kit', 'ui-kit'],
    ]);
  });

  test('are unique, short and valid in a key, whatever the folders', () => {
    const name = fc.constantFrom('a', 'b', 'a-b', 'a.b', '@', 'root', 'é', 'long'.repeat(20));
    const dir = fc.array(name, { maxLength: 3 }).map((names) => names.join('/') || '.');
    const property = fc.property(fc.uniqueArray(dir, { maxLength: 30 }), (dirs) => {
      const ids = [...idsOf(dirs).values()];
      expect(new Set(ids).size).toBe(dirs.length);
      expect(ids.filter((id) => !/^[\w:-]{1,60}$/.test(id))).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('end a default name only where the folder has a namesake, or is the root', async () => {
    const repo = createRepo({
      [TEMPLATE]: {
        monorepo: { for_each: ['.', '*/*', '!.buildkite'] },
        steps: [{ key: '{{each.id}}', command: 'x' }],
      },
      ...{ 'apps/api/x': '', 'libs/api/x': '', 'libs/ui.kit/x': '' },
    });
    expect(await after(repo, TEMPLATE)).toBe('test-apps-api test-libs-api test-root test-ui.kit');
    expect(await after(repo, 'go.mod')).toBe('test-root');
  });
});

describe('affected_by', () => {
  test('takes globs, which may be taken away from and do not match their own component', async () => {
    const repo = createRepo(
      components({
        'pkg-a': {},
        'pkg-b': {},
        'pkg-old': {},
        'pkg-all': { affected_by: ['pkg-*', '!*-old'] },
      }),
    );
    expect(await after(repo, 'pkg-b/x')).toBe('pkg-all pkg-b');
    expect(await after(repo, 'pkg-old/x')).toBe('pkg-old');
    repo.commit(components({ other: { affected_by: 'lib-*' } }));
    expect(await errorsIn(repo)).toEqual([expect.stringContaining('"lib-*" matches no component')]);
  });

  test('in a circle changes all its members together', async () => {
    const repo = createRepo(
      components({
        a: { affected_by: 'c' },
        b: { affected_by: 'a' },
        c: { affected_by: 'b' },
        d: { affected_by: 'a' },
        e: {},
      }),
    );
    expect((await afterCommit(repo, { 'b/x': '' })).names).toEqual(['a', 'b', 'c', 'd']);
    expect((await afterCommit(repo, { 'd/x': '' })).names).toEqual(['d']);
  });
});

test('check --imports warns once of each workspace that is imported and not declared', async () => {
  const repo = workspace(
    {},
    {
      'p/app/a.ts': `import '@acme/ui/button';\nimport tool from 'tool';\n// import 'hen';\nconst text = "from 'hen'";\n`,
      'p/ui/a.js': `const name = 1;\nexport * from "app";\nrequire('app');\nawait import('../hen/index.js');\n`,
      'p/ui/notes.md': "import 'egg';",
    },
  );
  expect((await monofo(['check', '--strict'], { cwd: repo.dir })).code).toBe(0);
  const { code, stdout } = await monofo(['check', '--strict', '--imports'], { cwd: repo.dir });
  expect(code).toBe(1);
  expect(stdout.match(/^.*warning: .*/gm)).toEqual([
    'p/ui/a.js:2:16: warning: @acme/ui imports the workspace app without declaring it',
    'p/ui/a.js:4:15: warning: @acme/ui imports the workspace hen without declaring it',
  ]);
});

test('check warns of a ** that crosses folders only in if_changed', async () => {
  const repo = createRepo({
    ...components({ a: { matches: ['src/**.go', 'src/**/*.go', '**.go'] } }),
    'src/a.go': '',
  });
  const { stdout } = await monofo(['check'], { cwd: repo.dir });
  expect(stdout.match(/warning: .*|Write .*/g)).toEqual([
    `warning: "src/**.go" stays within one folder, unlike in Buildkite's if_changed`,
    'Write "src/**/*.go" for all below it, or a single * for that folder alone.',
  ]);
});
