import { monofo } from '../support/cli.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { greenRepo, link, planned } from './support.js';

describe('a link that stands for a folder', () => {
  const through = ['a/lib/**', 'a/lib/', 'a/lib/x.go', 'a/lib/src/*.go', 'a/*/src/**', '**/lib/*.go'];
  const beside = ['a/library/**', '*.go', 'b/*/src/**'];
  const sections = Object.fromEntries([
    ...through.map((matches, index) => [`through${index}`, { matches }]),
    ...beside.map((matches, index) => [`beside${index}`, { matches }]),
  ]);
  const start = () =>
    greenRepo({ ...components(sections), 'v1/x.go': '1', 'v2/x.go': '2' }, { 'a/lib': '../v1' });

  test('changes the patterns that lead through it, and their hashes, when it is pointed elsewhere', async () => {
    const { repo, inBuild } = await start();
    const hashOf = async (name) => (await monofo(['hash', name], { cwd: repo.dir })).stdout;
    const hashes = () => Promise.all(['through0', 'through4', 'beside1'].map(hashOf));
    const before = await hashes();
    link(repo, { 'a/lib': '../v2' });
    repo.commit();
    const expected = through.map((_, index) => `through${index}`);
    expect((await inBuild()).running).toEqual(expected);
    expect((await inBuild({ args: ['--changed-files', '-'], input: 'a/lib' })).running).toEqual(expected);
    expect((await hashes()).map((hash, index) => hash === before[index])).toEqual([false, false, true]);
  });

  test('is told apart from a file', async () => {
    const { repo, inBuild } = await start();
    repo.commit({ 'a/README.md': '' });
    expect((await inBuild()).running).toEqual([]);
  });

  test('gets a warning from check, as edits behind it are not seen', async () => {
    const { stdout } = await monofo(['check'], { cwd: (await start()).repo.dir });
    expect(stdout).toContain('"a/lib/**" leads through the link a/lib');
  });

  test('is no component file', async () => {
    const files = { 'ci/a.yml': { monorepo: { name: 'a' } } };
    const { inBuild } = await greenRepo(files, { '.buildkite': 'ci' });
    expect((await inBuild({ env: { PIPELINE_FILE_GLOB: '.buildkite/*.yml' } })).all).toEqual(['a']);
  });
});

const [nfc, nfd] = ['NFC', 'NFD'].map((form) => (text) => text.normalize(form));

test.each([
  ['NFD', 'NFC', nfd('café/résumé.md'), nfc],
  ['NFC', 'NFD', nfc('café/résumé.md'), nfd],
  ['both forms', 'NFC', `${nfc('café')}/${nfd('résumé.md')}`, nfc],
])('a path in %s matches patterns in %s', async (_, __, path, spell) => {
  const patterns = { a: 'café/', b: 'café/résumé.md', c: 'ré*.md', d: '{café,x}/*.md', other: 'cafe/' };
  const sections = Object.entries(patterns).map(([name, text]) => [name, { matches: spell(text) }]);
  const { repo, inBuild } = await greenRepo(components(Object.fromEntries(sections)));
  repo.commit({ [path]: '' });
  expect((await inBuild()).running).toEqual(['a', 'b', 'c', 'd']);
});

describe('--changed-files', () => {
  const files = { 'a/x.go': '', 'b/x.go': '', 'c/odd\\name, really': '' };
  const { dir } = createRepo({ ...components({ a: {}, b: {}, c: {} }), ...files });
  const given = (input) => planned(dir, { args: ['--changed-files', '-'], input });

  test.each([
    'a\\x.go\r\nb\\deleted.go',
    ' M a/x.go\nD  b/deleted.go\n',
    'R  a/old.go -> b/x.go\n',
    '?? "a/two words"\nMM b/x.go',
    'a/x.go b/x.go',
    'a/x.go,b/x.go',
    '  a/x.go\n"b/deleted.go",',
    '{"files": ["a/x.go", "b/x.go"]}',
    ' a/x.go | 2 +-\n b/x.go | 1 +',
  ])('makes what it can of %j, with a warning', async (input) => {
    const stderr = expect.stringContaining('do not look like paths');
    expect(await given(input)).toMatchObject({ running: ['a', 'b'], stderr });
  });

  test.each(['caf\xe9\r\n\xc3\xa0\n', 'caf\xe9\0\xc3\xa0\0', '"caf\\351"\n"\\303\\240"'])(
    'reads the names of %j that are not UTF-8 as Latin-1',
    async (bytes) => {
      expect((await given(Buffer.from(bytes, 'latin1'))).changedFiles).toEqual(['café', 'à']);
    },
  );

  test('warns of a line that it can make nothing of', async () => {
    expect((await given('x/gone.go,y/gone.go')).stderr).toContain('"x/gone.go,y/gone.go"');
  });

  test.each([
    ['["a/x.go", "b/deleted.go"]\n', ['a', 'b']],
    ['[]', []],
    ['a/deleted with spaces.md\n[id].ts', ['a']],
    ['c/odd\\name, really', ['c']],
  ])('reads %j without a warning', async (input, running) => {
    expect(await given(input)).toMatchObject({ running, stderr: '' });
  });
});
