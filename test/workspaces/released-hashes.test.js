import { createRepo } from '../support/repo.js';
import { hashesIn } from '../support/workspaces.js';

const FILES = {
  '.buildkite/monofo.yml': 'run_all_on: .nvmrc\nignore: "*.md"\nscopes: { shared: [tsconfig.json] }\n',
  '.buildkite/pipeline.test.yml': 'monorepo: { for_each: workspaces, scopes: shared }\nsteps: []\n',
  '.buildkite/pipeline.ship.yml':
    'monorepo: { for_each: p/app, affected_by: "test-{{each.name}}" }\nsteps: []\n',
  'package.json': '{ "name": "top", "workspaces": ["p/**"] }',
  'p/hen/package.json': '{ "name": "hen", "dependencies": { "egg": "*", "sdk": "file:../../vendor" } }',
  'p/egg/package.json': '{ "name": "egg", "devDependencies": { "hen": "*" } }',
  'p/app/package.json': '{ "name": "app", "dependencies": { "hen": "*" } }',
  'p/app/inner/package.json': '{ "dependencies": { "top": "*" } }',
  ...Object.fromEntries(
    ['.nvmrc', '.npmrc', 'package-lock.json', 'tsconfig.json', 'vendor/x', 'p/app/a.md', 'stray'].map(
      (file) => [file, file],
    ),
  ),
};

test('without a new setting, a workspace has the hashes that version 1.0.0 gave it', async () => {
  expect(await hashesIn(createRepo(FILES))).toEqual({
    'test-hen': '622b6eebd419d07ea8ea69da3d4269426db4d24d0d0f1c361e63527bdbd6ceee',
    'test-egg': '0dd76ef5e060d056d7f897df31a951e1a7b89e734f847e94c34597aee06b7a02',
    'test-app': '7c390f8f4a1cadc77012119f15ad2a8071d050c0c402869c6c51994f12a40e84',
    'test-inner': 'acf769c0705b6a1c6b42f33e1a35c8163e6097e408a555dcc08724c383bb4a2b',
    'ship-app': 'c3aa31452360414aa72e0fbfd9f3799aee3d8b2b85dd02e281e687a309afb3a1',
  });
});
