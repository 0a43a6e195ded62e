import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { clusters } from '../../src/model/graph/walk.js';

const SOURCE = new URL('../../src/', import.meta.url);
const files = readdirSync(SOURCE, { recursive: true }).filter((file) => /(?<!\.d)\.ts$/.test(file));

/** Imports of types and dynamic ones too: a reader has to follow those as well. */
function importsOf(file) {
  const text = readFileSync(new URL(file, SOURCE), 'utf8');
  return [...text.matchAll(/(?:from |import ?\(?)'(\.[^']*)\.js'/g)].map(([, path]) =>
    posix.join(posix.dirname(file), `${path}.ts`),
  );
}

test('no files import each other in a circle', () => {
  expect(clusters(files, importsOf).filter(({ length }) => length > 1)).toEqual([]);
});

test('the CLI or the library uses every file', () => {
  const used = clusters(['cli/start.ts', 'cli/main.ts', 'index.ts'], importsOf).flat();
  expect(used.sort()).toEqual(files.toSorted());
});
