import { readPackageJson } from '../../src/compute/workspaces/package-json.js';
import { jsPackages } from '../../src/compute/workspaces/js-dependencies.js';

function dependenciesOfApp(fields) {
  const problems = [];
  const [root, ...manifests] = Object.entries({
    '.': { name: 'root' },
    'p/app': { name: 'app', ...fields },
    'p/lib': { name: 'lib' },
    'p/ui': { name: '@acme/ui' },
    'p/nameless': {},
  }).map(([dir, value]) =>
    readPackageJson({ file: `${dir}/package.json`, bytes: Buffer.from(JSON.stringify(value)) }, problems),
  );
  const [, { dependencies, linked }] = jsPackages(manifests, root);
  expect(problems).toEqual([]);
  return { upstream: dependencies, linked };
}

// After an install by npm 11.19.1, Yarn 1.22.22, Yarn 4.18.1 and pnpm 10.34.10 (with linkWorkspacePackages),
// these are the ones under which p/app loaded the code of p/lib.
test.each([
  ['lib', '*', 'all'],
  ['lib', '^1.0.0', 'all'],
  ['lib', 'workspace:*', 'Yarn 4, pnpm'],
  ['lib', 'workspace:^', 'Yarn 4, pnpm'],
  ['lib', 'npm:other@1', 'npm'],
  ['x', 'workspace:lib@*', 'pnpm'],
  ['x', 'workspace:../lib', 'pnpm'],
  ['x', 'workspace:p/lib', 'Yarn 4'],
  ['x', 'npm:lib@1', 'Yarn 4, pnpm'],
  ['x', 'npm:lib', 'pnpm'],
  ['x', 'file:../lib', 'all'],
  ['x', 'link:../lib', 'Yarn 1, Yarn 4, pnpm'],
  ['x', 'link:../lib/src', 'Yarn 1, Yarn 4, pnpm'],
  ['x', 'portal:../lib', 'Yarn 4'],
  ['x', '../lib', 'npm, Yarn 4, pnpm'],
])('"%s": "%s" leads to the workspace, as in %s', (name, range) => {
  expect(dependenciesOfApp({ dependencies: { [name]: range } })).toMatchObject({
    upstream: ['p/lib'],
    linked: [],
  });
});

test.each([
  ['lib', '^99.0.0', ['p/lib'], []],
  ['lib', 'catalog:', ['p/lib'], []],
  ['x', 'file:../lib/', ['p/lib'], []],
  ['x', 'npm:@acme/ui@1', ['p/ui'], []],
  ['x', 'workspace:@acme/ui@*', ['p/ui'], []],
  ['nameless', '*', ['p/nameless'], []],
  ['x', 'file:../../vendor/x.tgz', [], ['vendor/x.tgz']],
  ['x', 'file:./own.tgz', [], ['p/app/own.tgz']],
  ['root', 'workspace:*', [], ['.']],
  ['x', 'link:../..', [], ['.']],
  ['app', '*', [], []],
  ['x', 'file:../../../elsewhere', [], ['../elsewhere']],
  ['x', 'file:/opt/lib', [], []],
  ['x', 'github:acme/lib', [], []],
  ['constructor', null, [], []],
])('"%s": "%s" depends on the workspaces %j and the paths %j', (name, range, upstream, linked) => {
  expect(dependenciesOfApp({ dependencies: { [name]: range } })).toMatchObject({ upstream, linked });
});

test.each(['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'])(
  '%s count',
  (key) => {
    expect(dependenciesOfApp({ [key]: { lib: '*' } }).upstream).toEqual(['p/lib']);
    expect(dependenciesOfApp({ [key]: [] }).upstream).toEqual([]);
  },
);
