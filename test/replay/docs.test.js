import { monofo } from '../support/cli.js';
import { fencedBlocks } from '../support/markdown.js';
import { components, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const CHANGES = {
  'web/app.js': 44,
  'api/server.js': 21,
  'README.md': 14,
  'money/round.js': 9,
  'tsconfig.base.json': 4,
  'e2e/login.js': 5,
  Makefile: 3,
};

/** 100 commits, one a day. */
function shop() {
  const repo = createRepo({
    ...components({
      money: {},
      api: { affected_by: 'money', steps: [step('api', { parallelism: 4 })] },
      web: { affected_by: 'money', steps: [step('web', { parallelism: 2 })] },
      e2e: { affected_by: 'api', steps: [step('e2e', { parallelism: 6 })] },
    }),
    '.buildkite/monofo.yml': { version: 2, ignore: '*.md', run_all_on: 'tsconfig*.json' },
  });
  const paths = Object.entries(CHANGES).flatMap(([path, count]) => Array(count).fill(path));
  const commits = paths.map((path, index) => {
    const header = `commit refs/heads/main\ncommitter T <t@example.com> ${1767268800 + index * 86400} +0000\ndata 0\n`;
    return `${header}${index === 0 ? `from ${repo.head()}\n` : ''}M 100644 inline ${path}\ndata <<END\n${index}\nEND\n\n`;
  });
  repo.feed(commits.join(''), 'fast-import', '--quiet');
  repo.git('reset', '--quiet', '--hard');
  return repo;
}

test('the page shows what replay prints', async () => {
  const { dir } = shop();
  const shown = (wanted) => fencedBlocks('docs/replay.md').find(({ language }) => language === wanted).text;
  const [text, json] = [
    await monofo(['replay'], { cwd: dir }),
    await monofo(['replay', '--json'], { cwd: dir }),
  ];
  expect(`$ monofo-ts replay\n${text.stdout}`).toBe(shown('console'));
  expect(JSON.parse(json.stdout)).toEqual(JSON.parse(shown('json')));
});
