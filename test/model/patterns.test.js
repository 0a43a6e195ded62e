import fc from 'fast-check';
import { braceExpand, minimatch } from 'minimatch';
import { expandBraces } from '../../src/model/paths/glob.js';
import { PathSet } from '../../src/model/paths/path-set.js';
import { compilePattern } from '../../src/model/paths/pattern.js';
import { Tree } from '../../src/model/paths/tree.js';

const matching = (patterns, paths) => PathSet.of(paths).filter(patterns.map((text) => compilePattern(text)));

const PATHS = ['.env', 'a/.hidden/x.ts', 'a/b/c.md', 'a/x.ts', 'ab/x.ts', 'b/a', 'b/deep/y.md', 'x.ts'];

test.each([
  [['b/'], 'b/a b/deep/y.md'],
  [['./a/**'], 'a/.hidden/x.ts a/b/c.md a/x.ts'],
  [['a/b'], 'a/b/c.md'],
  [['/a'], 'a/.hidden/x.ts a/b/c.md a/x.ts'],
  [['b'], 'a/b/c.md b/a b/deep/y.md'],
  [['*.md'], 'a/b/c.md b/deep/y.md'],
  [['x.ts'], 'a/.hidden/x.ts a/x.ts ab/x.ts x.ts'],
  [['./x.ts'], 'x.ts'],
  [['/*'], '.env x.ts'],
  [['a*/'], 'a/.hidden/x.ts a/b/c.md a/x.ts ab/x.ts'],
  [['{a,b}/*'], 'a/x.ts b/a'],
  [['a//b/../x.ts'], 'a/x.ts'],
  [['.'], PATHS.join(' ')],
  [['a/**', '!*.md'], 'a/.hidden/x.ts a/x.ts'],
  [['a/**', '!*.ts', 'a/x.ts'], 'a/b/c.md a/x.ts'],
  [['!*.md', 'b/'], 'b/a b/deep/y.md'],
  [['a/!(b)/**'], 'a/.hidden/x.ts'],
])('%j matches %s', (patterns, expected) => {
  expect(matching(patterns, PATHS).join(' ')).toBe(expected);
});

test.each([
  ['../a', 'leads out of the folder'],
  ['!', 'it is empty'],
  ['{1..9999999999}', 'more than 1000 patterns'],
  ['{a,b}'.repeat(40), 'more than 1000 patterns'],
  ['a'.repeat(5000), 'longer than 4096'],
])('%.20s is refused', (text, message) => {
  expect(() => compilePattern(text)).toThrow(message);
});

test('the index finds what minimatch finds, path by path', () => {
  const names = ['a', 'ab', 'a.b', '.a', 'x.ts', 'x.d.ts', 'é'];
  const below = (folders) => folders.flatMap((folder) => names.map((name) => `${folder}/${name}`));
  const paths = [
    ...names,
    ...below(names),
    ...below(below(names)),
    ...below(below(below(names.slice(0, 2)))),
  ];
  // One set for all builds and uses its indexes. A new tree searches its text, object ids and all.
  const set = PathSet.of(paths);
  const listing = set.paths.map((path) => `100644 ${'ab'.repeat(20)} 0\t${path}\0`).join('');
  const wildcard = fc.constantFrom(
    '*',
    '**',
    '*.ts',
    '*.d.ts',
    'a*',
    'a*b',
    'a.*.b',
    'x*.ts',
    '?',
    '[ax]*',
    '+(a|b)',
    '*.{b,ts}',
    'x.*',
  );
  const segments = fc.array(fc.oneof(fc.constantFrom(...names), wildcard), { maxLength: 2 });
  const name = fc.constantFrom(...names);
  const anyDepth = fc.constant('**');
  const glob = fc
    .oneof(
      fc.tuple(segments, wildcard, segments),
      fc.tuple(fc.array(name, { maxLength: 1 }), anyDepth, fc.oneof(wildcard, fc.tuple(name, anyDepth))),
    )
    .map((parts) => parts.flat().join('/'));
  fc.assert(
    fc.property(glob, (text) => {
      const expected = minimatch.match(set.paths, text, { dot: true, matchBase: true });
      for (const files of [set, new Tree(listing).files]) {
        expect(files.filter([compilePattern(text)]).join()).toBe(expected.join());
      }
    }),
    { seed: 1, numRuns: 800 },
  );
});

test('braces expand as minimatch expands them', () => {
  const piece = fc.constantFrom('a', '1', '/', '*', '.', '..', ',', '$', '\\', '{', '}', '{a,b}', '{1,2,c}');
  fc.assert(
    fc.property(fc.string({ unit: piece, minLength: 1, maxLength: 5 }), (text) => {
      expect(expandBraces(text)).toEqual(braceExpand(text));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
