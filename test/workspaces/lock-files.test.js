// What the package managers really write is checked in test/external. These are the rules, and the broken files.
import { EntryReader, fieldOf } from '../../src/compute/lock-files/entries.js';
import { readLargeYaml } from '../../src/compute/lock-files/large-yaml.js';
import { readResolutions } from '../../src/compute/lock-files/read.js';
import { monofo } from '../support/cli.js';
import { generateIn } from '../support/generate.js';
import { createRepo } from '../support/repo.js';
import { afterCommit, forEach } from '../support/workspaces.js';

const PRECISE = { lock_files: 'precise' };
const JS = {
  'package.json': { name: 'top', workspaces: ['p/*'], devDependencies: { tool: '^1' } },
  'p/a/package.json': { name: 'a', dependencies: { mid: '^1' } },
  'p/b/package.json': { name: 'b', dependencies: { a: '*' } },
  'p/c/package.json': { name: 'c' },
};
const tomlOf = (manifest, rootText, member) => ({
  [manifest]: rootText,
  ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`p/${name}/${manifest}`, member(name)])),
});

const npmLock = ({ leaf = '1.0.0', tool = '1.0.0', sum = 'x' }, more) => ({
  lockfileVersion: 3,
  packages: {
    '': { devDependencies: { tool: '^1' } },
    'node_modules/a': { link: true, resolved: 'p/a' },
    'node_modules/mid': { version: '1.0.0', dependencies: { leaf: '^1' } },
    'node_modules/leaf': { version: leaf, integrity: sum },
    'node_modules/tool': { version: tool },
    'p/a': { dependencies: { mid: '^1' } },
    'p/b': { dependencies: { a: '*' } },
    'p/c': {},
    ...more,
  },
});

/** In each, the root depends on tool, b on a, a on mid and mid on leaf. */
const FORMATS = {
  npm: ['js', JS, 'package-lock.json', (state) => JSON.stringify(npmLock(state), null, 2)],
  'pnpm 9': [
    'js',
    { ...JS, 'pnpm-workspace.yaml': { packages: ['p/*'] } },
    'pnpm-lock.yaml',
    ({ leaf = '1.0.0', tool = '1.0.0', sum = 'x' }) => `---
lockfileVersion: '9.0'
---
lockfileVersion: '9.0'
importers:
  .: {devDependencies: {tool: {specifier: ^1, version: ${tool}}}}
  p/a: {dependencies: {mid: {specifier: ^1, version: 1.0.0(leaf@${leaf})}}}
  p/b: {dependencies: {a: {specifier: '*', version: 'link:../a'}}}
  p/c: {}
packages:
  leaf@${leaf}: {resolution: {integrity: ${sum}}}
snapshots:
  leaf@${leaf}: {}
  mid@1.0.0(leaf@${leaf}): {dependencies: {leaf: ${leaf}}}
  tool@${tool}: {}
`,
  ],
  'Yarn 1': [
    'js',
    JS,
    'yarn.lock',
    ({ leaf = '1.0.0', tool = '1.0.0', sum = 'x' }) => `# yarn lockfile v1

leaf@^1, "leaf@>= 1":
  version "${leaf}"
  integrity ${sum}

mid@^1:
  version "1.0.0"
  dependencies:
    leaf ">= 1"

tool@^1:
  version "${tool}"
`,
  ],
  'Yarn 4': [
    'js',
    JS,
    'yarn.lock',
    ({ leaf = '1.0.0', tool = '1.0.0', sum = 'x' }) => `__metadata:
  version: 8
"top@workspace:.": {resolution: "top@workspace:.", dependencies: {tool: "npm:^1"}}
"a@npm:*, a@workspace:p/a": {resolution: "a@workspace:p/a", dependencies: {mid: "npm:^1"}}
"b@workspace:p/b": {resolution: "b@workspace:p/b", dependencies: {a: "npm:*"}}
"c@workspace:p/c": {resolution: "c@workspace:p/c"}
"leaf@npm:^1": {version: ${leaf}, checksum: ${sum}}
"mid@npm:^1": {version: 1.0.0, dependencies: {leaf: "npm:^1"}}
"tool@npm:^1": {version: ${tool}}
`,
  ],
  Cargo: [
    'cargo',
    tomlOf(
      'Cargo.toml',
      '[package]\nname = "top"\n[workspace]\nmembers = ["p/*"]\n',
      (name) => `[package]\nname = "${name}"\n`,
    ),
    'Cargo.lock',
    ({ leaf = '1.0.0', tool = '1.0.0', sum = 'x' }) => `version = 4
package = [
  { name = "top", dependencies = ["tool"] },
  { name = "a", dependencies = ["mid"] },
  { name = "b", dependencies = ["a"] },
  { name = "c" },
  { name = "mid", version = "1.0.0", source = "registry+here", dependencies = ["leaf ${leaf} (registry+here)"] },
  { name = "leaf", version = "${leaf}", source = "registry+here", checksum = "${sum}" },
  { name = "tool", version = "${tool}", source = "registry+here" },
]
`,
  ],
  uv: [
    'uv',
    tomlOf(
      'pyproject.toml',
      'tool.uv.workspace.members = ["p/*"]\n',
      (name) => `[project]\nname = "${name}"\n`,
    ),
    'uv.lock',
    ({ leaf = '1.0.0', tool = '1.0.0', sum = 'x' }) => `version = 1
manifest.dependency-groups.dev = [{ name = "tool" }]
package = [
  { name = "a", source.editable = "p/a", dependencies = [{ name = "mid", extra = ["all"] }] },
  { name = "b", source.editable = "p/b", dependencies = [{ name = "a" }] },
  { name = "c", source.virtual = "p/c" },
  { name = "mid", version = "1.0.0", optional-dependencies.all = [{ name = "leaf" }] },
  { name = "leaf", version = "${leaf}", sdist.hash = "${sum}" },
  { name = "tool", version = "${tool}" },
]
`,
  ],
};

describe.each(Object.entries(FORMATS))('%s', (_, [kind, manifests, lock, write]) => {
  const repo = createRepo({
    ...forEach({ workspaces: kind, root: false }, PRECISE),
    ...manifests,
    [lock]: write({}),
  });
  const after = (text) => afterCommit(repo, { [lock]: text });

  test('a version or a checksum changes those that it is below, and the root changes all', async () => {
    const bumped = `its dependency leaf went from 1.0.0 to 1.10.0 in ${lock}`;
    expect((await after(write({ leaf: '1.10.0' }))).why).toEqual({ a: bumped, b: bumped });
    expect((await after(write({ leaf: '1.10.0', sum: 'y' }))).names).toEqual(['a', 'b']);
    expect((await after(write({ tool: '1.1.0' }))).why.c).toBe(
      `the root's dependency tool went from 1.0.0 to 1.1.0 in ${lock}`,
    );
  });

  test('a byte-order mark and CRLF change nothing', async () => {
    repo.commit({ [lock]: write({}) });
    const { names, plan } = await after(`\uFEFF${write({}).replaceAll('\n', '\r\n')}`);
    expect([names, plan.unownedFiles]).toEqual([[], []]);
  });

  test('a file that cannot be read changes all, then and when it is mended, and says why', async () => {
    const broken = await after(`${write({})}\n<<<<<<< HEAD\nx\n=======\n>>>>>>> other\n`);
    expect(broken.names).toEqual(['a', 'b', 'c']);
    expect(broken.warnings).toEqual([`${lock} changes every package, as it holds a merge conflict`]);
    expect((await after('')).names).toEqual(['a', 'b', 'c']);
    expect((await after(write({}))).why.c).toMatch(`${lock} changed, and at the base it`);
  });
});

describe('in any format', () => {
  const LOCK = 'package-lock.json';
  const repoWith = (rules, value = 'workspaces') =>
    createRepo({ ...forEach(value, rules), ...JS, [LOCK]: npmLock({}) });
  const bump = { [LOCK]: npmLock({ leaf: '1.1.0' }) };

  test('without the setting the whole file counts', async () => {
    expect((await afterCommit(repoWith({}), bump)).names).toEqual(['a', 'b', 'c']);
  });

  test('a package under except passes its dependencies on, and the root does not own the file', async () => {
    const repo = repoWith(PRECISE, { workspaces: 'js', except: 'p/a', root: true });
    expect((await afterCommit(repo, bump)).names).toEqual(['b']);
  });

  test.each([
    [{ ...npmLock({}), requires: false }, 'its settings differ'],
    [
      npmLock({}, { 'node_modules/stray': { version: '1.0.0' } }),
      'an entry that no package leads to differs',
    ],
    [npmLock({}, { 'p/c': undefined }), 'it does not list p/c'],
    [{ ...npmLock({}), lockfileVersion: 4 }, 'its version, 4, is not one that we know'],
    ['{ "packages": ', 'its syntax is broken'],
    [null, 'it is gone'],
  ])('case %# changes a package that has no dependencies', async (content, why) => {
    expect((await afterCommit(repoWith(PRECISE), { [LOCK]: content })).why.c).toBe(
      `${LOCK} changed, and ${why}`,
    );
  });

  test('a package that is hoisted otherwise is no change', async () => {
    const moved = npmLock(
      {},
      {
        'node_modules/leaf': undefined,
        'node_modules/mid/node_modules/leaf': { version: '1.0.0', integrity: 'x', dev: true },
      },
    );
    expect((await afterCommit(repoWith(PRECISE), { [LOCK]: moved })).names).toEqual([]);
  });

  test('with a list of files and no base commit, all run', async () => {
    const { plan } = await generateIn(repoWith(PRECISE), { changedFiles: [LOCK] });
    expect(plan.components.map(({ text }) => text)).toEqual(
      Array(3).fill(`${LOCK} changed, and there is no base commit to compare it with`),
    );
  });

  test('explain names the package and both versions, in the working tree and beside a changed manifest', async () => {
    const repo = repoWith(PRECISE);
    repo.write({ ...bump, 'p/a/package.json': { ...JS['p/a/package.json'], version: '2.0.0' } });
    for (const name of ['a', 'b']) {
      const { stdout } = await monofo(['explain', name, '--base', 'HEAD'], { cwd: repo.dir });
      expect(stdout).toContain('its dependency leaf went from 1.0.0 to 1.1.0');
    }
  });
});

test('entries come out the same, however their YAML is written', () => {
  const layout = { indent: 0, lists: ['dependencies'], remarks: ['dev'] };
  const usual = '"a@1, a@2":\n  version: 1.10\n  dev: true\n  dependencies:\n    "@b/c": ^1 || ^2\n\nd: {}\n';
  const forms = [
    usual,
    usual.replace(/^(.*):/, '? $1\n:'),
    usual.replaceAll('  ', '   '),
    usual.replace(/\n {4}(.*)/, ' {$1}'),
  ];
  for (const text of forms) {
    const [first, second] = new EntryReader(layout, (entry) => entry).read(text);
    expect([first.key, fieldOf(first, 'version'), fieldOf(first, 'dev'), second.key]).toEqual([
      'a@1, a@2',
      '1.10',
      '',
      'd',
    ]);
    expect(first.references).toEqual([{ list: 'dependencies', name: '@b/c', range: '^1 || ^2' }]);
  }
});

test('a file over 64 MB is not parsed', async () => {
  expect(await readResolutions(Buffer.alloc(64 * 2 ** 20 + 1))).toBe('it is larger than 64 MB');
});

test('YAML that is read in pieces comes out whole, and a key may not repeat across them', () => {
  const names = Array.from({ length: 9000 }, (_, index) => `package-${index}`);
  const section = names.map((name) => `  ${name}:\n    version: x\n`).join('\n');
  const expected = Object.fromEntries(names.map((name) => [name, { version: 'x' }]));
  expect(readLargeYaml(section, 2)).toEqual(expected);
  expect(() => readLargeYaml(section + section, 2)).toThrow('an entry stands twice');
});
