import { copyScript } from '../../../src/compute/merge/generated/copy-script.js';
import { startBuildkite } from '../buildkite/index.js';
import { components, step } from '../monorepo.js';
import { createRepo } from '../repo.js';

// A name in `produces`, and the paths that it stands for.
const NAMES = {
  'plain.txt': ['plain.txt'],
  'folder/': ['folder/.hidden', 'folder/deep/a'],
  bare: ['bare/a'],
  'glob/*.js': ['glob/a.js'],
  'deep/**/*.{js,css}': ['deep/a.css', 'deep/x/y/b.js'],
  'range/[a-c].txt': ['range/b.txt'],
  '-dash': ['-dash'],
  '--folder/': ['--folder/a'],
  'semi;colon': ['semi;colon'],
  'pages/[id].js': ['pages/[id].js'],
  'braces/{a,b}': ['braces/{a,b}'],
  'odd/': ['odd/[x];{y}*', 'odd/ space '],
  [`it's "é" 100% #1 😀`]: [`it's "é" 100% #1 😀`],
  'dollar$$HOME`id`': ['dollar$HOME`id`'],
  '~tilde': ['~tilde'],
  '~/home': ['~/home'],
  ' padded ': [' padded '],
  'back\\slash': ['back\\slash'],
  h: ['h'],
  help: ['help'],
  'close]}': ['close]}'],
  'comma,a': ['comma,a'],
};
const NEIGHBOURS = [
  'plain.txt.bak',
  'bare-not/a',
  'glob/deep/b.js',
  'range/d.txt',
  'twice.bak',
  'pages/i.js',
];

export function copyContract(agent) {
  let build;
  beforeAll(async () => {
    const buildkite = await startBuildkite(agent);
    const command = 'buildkite-agent artifact download tool.txt . --step tool && cp tool.txt seen.txt';
    const repo = createRepo(
      components({
        lib: { produces: [...Object.keys(NAMES), 'twice', 'empty'] },
        tool: { produces: 'tool.txt' },
        app: {
          expects: 'tool.txt',
          steps: [step('app', { command, depends_on: 'tool', artifact_paths: 'seen.txt' })],
        },
      }),
    );
    const paths = [...Object.values(NAMES).flat(), ...NEIGHBOURS, 'tool.txt'];
    const artifacts = Object.fromEntries(paths.map((path) => [path, `of ${path}`]));
    buildkite.addBuild({
      commit: repo.head(),
      artifacts: { ...artifacts, twice: ['old', 'new'], empty: '' },
    });
    repo.commit({ 'app/code': 'new' });
    build = await buildkite.build(repo);
  });

  test('passes, and the component does not run', () => {
    expect(build.jobs.filter(({ exitStatus }) => exitStatus !== 0).map(({ log }) => log)).toEqual([]);
    expect(build.ran).not.toContain('lib');
  });

  test.each(Object.entries(NAMES))('brings %j', (_, paths) => {
    // A download turns a backslash, as Windows stores paths, into a slash.
    for (const path of paths) expect(build.artifacts[path.replaceAll('\\', '/')]).toBe(`of ${path}`);
  });

  test('brings an empty file, and the newest of a path that several jobs uploaded', () => {
    expect(build.artifacts).toMatchObject({ empty: '', twice: 'new' });
  });

  test('is found under the skipped step’s key', () => {
    expect(build.artifacts['seen.txt']).toBe('of tool.txt');
  });

  test('brings nothing else', () => {
    expect(NEIGHBOURS.filter((path) => path in build.artifacts)).toEqual([]);
  });

  test('can be shared among parallel jobs', async () => {
    const buildkite = await startBuildkite(agent);
    const artifacts = { 'out/a': 'a', 'out/b c': 'b', 'out/deep/é': 'c' };
    const copy = { buildId: buildkite.addBuild({ artifacts }).id, name: 'out/', found: 'folder' };
    const step = { command: copyScript([copy], true), parallelism: 2 };
    const shared = await buildkite.build(createRepo({}), { step, agentFlags: ['--shell=/bin/sh -ec'] });
    expect(shared.artifacts).toEqual(artifacts);
    const uploaders = buildkite.builds.at(-1).artifacts.map(({ job }) => job.id);
    expect([uploaders.length, new Set(uploaders).size]).toEqual([3, 2]);
  });
}
