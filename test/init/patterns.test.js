import { readIfChanged } from '../../src/compute/init/convert/if-changed.js';
import { fromWatchedPath } from '../../src/compute/init/convert/watched-path.js';
import { PathSet } from '../../src/model/paths/path-set.js';
import { compilePattern } from '../../src/model/paths/pattern.js';
import { GLOBS, PATHS } from './glob-cases.js';

const files = PathSet.of(PATHS);
const matched = (patterns) => files.filter(patterns.map((text) => compilePattern(text)));

function read(value) {
  const notes = [];
  const condition = readIfChanged(value, { source: { file: '', text: '' } }, { files, notes });
  return { condition, notes: notes.map(({ message }) => message) };
}

describe('if_changed', () => {
  test.each(GLOBS)('%s matches what it does for the agent, and excludes as much', (glob, paths) => {
    expect(matched(read(glob).condition[0])).toEqual(paths.toSorted());
    expect(matched(read({ include: '**', exclude: glob }).condition[0])).toEqual(
      files.paths.filter((path) => !paths.includes(path)),
    );
  });

  test('common globs stay easy to read', () => {
    expect(read(['**.go', 'go.{mod,sum}', 'cmd/**', 'Makefile']).condition).toEqual([
      ['**/*.go', '/go.{mod,sum}', 'cmd/**', '/Makefile'],
    ]);
  });

  test.each(['cmd', 'cmd/', './cmd/**', '/cmd/**', 'cmd//*', 'cmd/{api,main.go}', '[^a]*', '$DIR/**'])(
    'the exclusion %s takes nothing away, as it might take more than it did',
    (exclude) => {
      expect(read({ include: '**', exclude })).toEqual({
        condition: [['**']],
        notes: [expect.stringContaining(`"${exclude}" is left out`)],
      });
    },
  );

  test.each([['$DIR/**'], ['a[^b]c'], ['{a,b'], ['[a'], ['../x'], [''], [3], [['a', 3]], [{ exclude: 'a' }]])(
    'a step with %j always runs',
    (value) => {
      expect(read(value)).toEqual({ condition: 'always', notes: [expect.stringContaining('always runs')] });
    },
  );
});

test.each([
  ['cmd/', ['cmd/api/v1/x.txt', 'cmd/api/x.go', 'cmd/go.mod', 'cmd/main.go']],
  ['api', ['api', 'api.go', 'apis/v1/x.go', 'apis/x.go']],
  ['cmd/api/v', ['cmd/api/v1/x.txt']],
  ['go.', ['go.mod', 'go.sum']],
  ['a(b', ['a(b).md']],
  ['?.md', []],
  ['*.go', ['.hidden.go', 'api.go', 'main.go']],
  ['**.md', ['-.md', 'a(b).md', 'b.md']],
  ['**/*.md', ['-.md', 'a(b).md', 'b.md', 'c/b.md']],
  ['*(b).md', ['a(b).md']],
  ['{*.sum,c/*}', ['c/b.md', 'go.sum']],
  ['api/**', ['api']],
  ['apis/*/**', ['apis/v1/x.go', 'apis/x.go']],
  ['**/api/**', ['api', 'cmd/api/v1/x.txt', 'cmd/api/x.go']],
])("monorepo-diff's path %s", (path, paths) => {
  expect(matched([fromWatchedPath(path)])).toEqual(paths);
});
