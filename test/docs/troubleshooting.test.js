import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectDir } from '../support/installed.js';

const read = (...path) => readFileSync(join(projectDir, ...path), 'utf8');

test('the messages that the page quotes are in the source', () => {
  const files = readdirSync(join(projectDir, 'src'), { recursive: true }).filter((name) =>
    name.endsWith('.ts'),
  );
  const source = files.map((file) => read('src', file)).join('\n');
  const tables = read('docs/troubleshooting.md').match(/^\| The log says[^]*?\n\n/gm);
  const quoted = tables.flatMap((table) => table.match(/(?<=^\| )`.*?(?= \|)/gm)).join(' ');
  const fragments = [...quoted.matchAll(/`([^`]*)`/g)].flatMap(([, text]) =>
    text.includes(' ') ? text.split('…') : [],
  );
  expect(fragments.length).toBeGreaterThan(40);
  expect(fragments.filter((text) => !source.includes(text.trim()))).toEqual([]);
});
