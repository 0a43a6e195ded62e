import { readPackageJson } from '../../src/compute/workspaces/package-json.js';
import { manifestGlobs, packageManagerOf, pnpmGlobs } from '../../src/compute/workspaces/js-globs.js';

const FOLDERS = `p p/a p/b p/b/deep p/b/more p/.hid p/.hid/in p/a/node_modules/n p/bower_components/w
  .tools/t .tools/.u q/c`.split(/\s+/);

// What npm 11.19.1, Yarn 1.22.22, Yarn 4.18.1 and pnpm 10.34.10 listed with a package in each of those
// folders: the globs, the usual answer, and the answers that differed.
const ANSWERS = [
  [['p/*'], 'p/a p/b'],
  [['p/*/'], 'p/a p/b'],
  [['./p/*'], 'p/a p/b'],
  [['/p/*'], '', { npm: 'p/a p/b' }],
  [['p/a', './q/c/'], 'p/a q/c'],
  [
    ['p/**'],
    'p p/a p/b p/b/deep p/b/more p/bower_components/w',
    { yarn: 'p/a p/b p/b/deep p/b/more p/bower_components/w', pnpm: 'p p/a p/b p/b/deep p/b/more' },
  ],
  [['p/**/*'], 'p/a p/b p/b/deep p/b/more p/bower_components/w', { pnpm: 'p/a p/b p/b/deep p/b/more' }],
  [
    ['**'],
    'p p/a p/b p/b/deep p/b/more p/bower_components/w q/c',
    { pnpm: 'p p/a p/b p/b/deep p/b/more q/c' },
  ],
  [['*'], 'p'],
  [['*/*'], 'p/a p/b q/c'],
  [['{p,q}/[ac]'], 'p/a q/c'],
  [['p/@(a|b)'], 'p/a p/b'],
  [['p\\*'], '', { npm: 'p/a p/b' }],
  [['p//a'], 'p/a'],
  [['q/../p/a'], 'p/a'],
  [['.tools/*'], '.tools/t'],
  [['.tools/**'], '.tools/t'],
  [['p/.*'], 'p/.hid'],
  [['p/.hid'], 'p/.hid'],
  [['p/a/node_modules/*'], '', { 'yarn-classic': 'p/a/node_modules/n', yarn: 'p/a/node_modules/n' }],
  [['p/a/node_modules/n'], '', { 'yarn-classic': 'p/a/node_modules/n', yarn: 'p/a/node_modules/n' }],
  [['P/*'], ''],
  [['.', 'p/a'], 'p/a'],
  [['p/*', '!p/b'], 'p/a', { 'yarn-classic': 'p/a p/b' }],
  [['p/*', '!p/b/'], 'p/a', { 'yarn-classic': 'p/a p/b' }],
  [['p/*', '!./p/b'], 'p/a', { 'yarn-classic': 'p/a p/b' }],
  [['p/*', '!/p/b'], 'p/a p/b', { npm: 'p/a' }],
  [['./p/*', '!p/b'], 'p/a', { 'yarn-classic': 'p/a p/b' }],
  [
    ['p/**', '!p/b'],
    'p p/a p/b/deep p/b/more p/bower_components/w',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w',
      yarn: 'p/a p/bower_components/w',
      pnpm: 'p p/a p/b/deep p/b/more',
    },
  ],
  [
    ['p/**', '!p/b/**'],
    'p p/a p/bower_components/w',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w',
      yarn: 'p/a p/bower_components/w',
      pnpm: 'p p/a',
    },
  ],
  [
    ['p/**', '!p/b/*'],
    'p p/a p/b p/bower_components/w',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w',
      yarn: 'p/a p/b p/bower_components/w',
      pnpm: 'p p/a p/b',
    },
  ],
  [
    ['p/**', '!**/b/**'],
    'p p/a p/bower_components/w',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w',
      yarn: 'p/a p/bower_components/w',
      pnpm: 'p p/a',
    },
  ],
  [
    ['p/**', '!**/deep'],
    'p p/a p/b p/b/more p/bower_components/w',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w',
      yarn: 'p/a p/b p/b/more p/bower_components/w',
      pnpm: 'p p/a p/b p/b/more',
    },
  ],
  [['p/*', '!b'], 'p/a p/b'],
  [['p/*', '!p'], 'p/a p/b'],
  [['!p/b', 'p/*'], 'p/a', { 'yarn-classic': 'p/a p/b' }],
  [['p/*', '!p/b', 'p/b'], 'p/a p/b', { yarn: 'p/a', pnpm: 'p/a' }],
  [
    ['p/**', '!p/b/**', 'p/b/deep'],
    'p p/a p/b p/b/deep p/b/more p/bower_components/w',
    { yarn: 'p/a p/bower_components/w', pnpm: 'p p/a' },
  ],
  [
    ['p/**', '!p/b/*', 'p/*/deep'],
    'p p/a p/b p/bower_components/w',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w',
      yarn: 'p/a p/b p/bower_components/w',
      pnpm: 'p p/a p/b',
    },
  ],
  [['!p/b'], ''],
  [['p/a', 'q/c', '!p/*'], 'q/c', { 'yarn-classic': 'p/a q/c' }],
  [['p/.hid', 'p/a', '!p/*'], '', { 'yarn-classic': 'p/.hid p/a', pnpm: 'p/.hid' }],
  [['p/*', '!p/{a,b}'], '', { 'yarn-classic': 'p/a p/b' }],
  [['p/*', '!p/b', 'p/*'], 'p/a', { 'yarn-classic': 'p/a p/b' }],
  [[], ''],
  [
    ['!./p/a/', 'p/**', '*/*'],
    'p p/b p/b/deep p/b/more p/bower_components/w q/c',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w q/c',
      pnpm: 'p p/b p/b/deep p/b/more q/c',
    },
  ],
  [
    ['*/**', '!p/b/**', '.tools/*', '!p/*'],
    '.tools/t p p/bower_components/w q/c',
    {
      'yarn-classic': '.tools/t p p/a p/b p/b/deep p/b/more p/bower_components/w q/c',
      pnpm: '.tools/t p q/c',
    },
  ],
  [['p/b', '!p/*', '**/deep'], 'p/b/deep', { 'yarn-classic': 'p/b p/b/deep' }],
  [
    ['**', 'p/b/*', '.tools/*', '!p/*'],
    '.tools/t p p/b/deep p/b/more p/bower_components/w q/c',
    {
      'yarn-classic': '.tools/t p p/a p/b p/b/deep p/b/more p/bower_components/w q/c',
      pnpm: '.tools/t p p/b/deep p/b/more q/c',
    },
  ],
  [['!q/**', '{p,q}/*', 'p/b/deep'], 'p/a p/b p/b/deep', { 'yarn-classic': 'p/a p/b p/b/deep q/c' }],
  [
    ['!*', '!**/.tools/**', '**'],
    'p p/a p/b p/b/deep p/b/more p/bower_components/w q/c',
    { yarn: 'p/a p/b p/b/deep p/b/more p/bower_components/w q/c', pnpm: 'p/a p/b p/b/deep p/b/more q/c' },
  ],
  [
    ['p/b/**', '!p/b', '**', '*/**'],
    'p p/a p/b/deep p/b/more p/bower_components/w q/c',
    {
      'yarn-classic': 'p p/a p/b p/b/deep p/b/more p/bower_components/w q/c',
      yarn: 'p p/a p/bower_components/w q/c',
      pnpm: 'p p/a p/b/deep p/b/more q/c',
    },
  ],
];

const jsonFile = (file, value) => ({ file, bytes: Buffer.from(JSON.stringify(value)) });
const rootWith = (fields) => readPackageJson(jsonFile('package.json', fields), []);

describe.each(['npm', 'yarn-classic', 'yarn', 'pnpm'])('%s', (manager) => {
  test.each(ANSWERS.map(([globs, usual, others]) => [globs, others?.[manager] ?? usual]))(
    '%j',
    (globs, answer) => {
      const { includes } =
        manager === 'pnpm'
          ? pnpmGlobs(jsonFile('pnpm-workspace.yaml', { packages: globs }), [])
          : manifestGlobs(rootWith({ workspaces: globs }), manager);
      expect(FOLDERS.filter(includes).sort().join(' ')).toBe(answer);
    },
  );
});

test.each(['npm', 'yarn-classic', 'yarn'])('%s takes the object form', (manager) => {
  const { includes } = manifestGlobs(
    rootWith({ workspaces: { packages: ['p/*'], nohoist: ['**/x'] } }),
    manager,
  );
  expect(FOLDERS.filter(includes)).toEqual(['p/a', 'p/b']);
});

test.each([
  [undefined, [], 'npm'],
  [undefined, ['yarn.lock'], 'yarn-classic'],
  [undefined, ['yarn.lock', '.yarnrc.yml'], 'yarn'],
  [undefined, ['yarn.lock', 'pnpm-workspace.yaml'], 'pnpm'],
  ['yarn@1.22.22', ['.yarnrc.yml'], 'yarn-classic'],
  ['yarn@4.18.1+sha512.00', ['yarn.lock'], 'yarn'],
  ['npm@11.19.1', ['pnpm-workspace.yaml'], 'npm'],
  ['bun@1.2.0', ['bun.lock'], 'npm'],
])('packageManager %s with %j means %s', (packageManager, files, manager) => {
  expect(packageManagerOf(rootWith({ packageManager }), (file) => files.includes(file))).toBe(manager);
});
