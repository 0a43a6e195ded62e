import { monofo } from '../support/cli.js';
import { fencedBlocks, filesOf } from '../support/markdown.js';
import { createRepo } from '../support/repo.js';
import { after, fixture } from './support.js';

const sessionsOf = (page) =>
  fencedBlocks(page)
    .filter(({ language }) => language === 'console')
    .map(({ text }) => /^\$ monofo-ts (.*)\n([^]*)/.exec(text).slice(1));

test.each(['README.md', 'docs/explaining.md'].flatMap(sessionsOf))(
  'the page shows what %s prints',
  async (line, stdout) => {
    expect(await after(fixture('shop'), ['services/api/index.js'], line.split(' '))).toEqual({
      code: 0,
      stdout,
      stderr: '',
    });
  },
);

test.each(sessionsOf('docs/checking.md'))('the page shows what %s prints', async (line, stdout) => {
  const { dir } = createRepo(filesOf(fencedBlocks('docs/checking.md')));
  expect(await monofo(line.split(' '), { cwd: dir })).toEqual({ code: 1, stdout, stderr: '' });
});
