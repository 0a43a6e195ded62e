import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { projectDir } from '../support/installed.js';

const docs = readdirSync(join(projectDir, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...docs.map((name) => `docs/${name}`)];

const proseOf = (page) => readFileSync(join(projectDir, page), 'utf8').replace(/^```[^]*?^```$/gm, '');
const linksOf = (page) => proseOf(page).match(/(?<=\]\()(?!https:)[^)]+/g) ?? [];
const anchorsOf = (page) =>
  proseOf(page)
    .match(/(?<=^#+ ).*/gm)
    .map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

test.each(pages)('every link in %s leads somewhere', (page) => {
  const isBroken = (link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(projectDir, target)) || (anchor && !anchorsOf(target).includes(anchor));
  };
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test('the README leads to every page', () => {
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(pages.slice(1)));
});
