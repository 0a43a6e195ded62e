// `replay` on 1,000 commits of 200 components, which must take at most 10 s.
import assert from 'node:assert/strict';
import { stringify } from 'yaml';
import { monofo } from '../test/support/cli.js';
import { createRepo } from '../test/support/repo.js';

const [COMMITS, COMPONENTS, FILES_EACH, RUNS, LIMIT_SECONDS] = [1000, 200, 100, 3, 10];

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const nameOf = (index) => `p${index}`;
/** The components form a binary tree, in which each is affected by its parent. */
const parentOf = (index) => (index - 1) >> 1;
const sizeBelow = (index) =>
  index < COMPONENTS ? 1 + sizeBelow(2 * index + 1) + sizeBelow(2 * index + 2) : 0;
const touchedBy = (commit) => (commit * 37) % COMPONENTS;
const isUpgrade = (commit) => commit % 10 === 0;
const steps = ['lint', 'build', 'test'].map((task) => ({ command: `make ${task}` }));

const manifestOf = (index, version) => ({
  name: nameOf(index),
  dependencies: { [`outside-${index}`]: version, ...(index > 0 && { [nameOf(parentOf(index))]: '*' }) },
});

function lockFile(versions) {
  const entries = versions.flatMap((version, index) => [
    [`packages/${nameOf(index)}`, manifestOf(index, version)],
    [`node_modules/${nameOf(index)}`, { resolved: `packages/${nameOf(index)}`, link: true }],
    [`node_modules/outside-${index}`, { version, integrity: `sha512-${version}` }],
  ]);
  const packages = Object.fromEntries([['', { workspaces: ['packages/*'] }], ...entries]);
  return JSON.stringify({ lockfileVersion: 3, packages }, null, 2);
}

const SHAPES = {
  'component files': () => ({
    start: upTo(COMPONENTS).map((index) => {
      const monorepo = {
        matches: `packages/${nameOf(index)}/`,
        affected_by: index > 0 ? nameOf(parentOf(index)) : [],
      };
      return [`packages/${nameOf(index)}/pipeline.yml`, stringify({ monorepo, steps })];
    }),
    upgrade: () => [],
  }),
  'workspaces, with the lock file in every tenth commit': () => {
    const versions = upTo(COMPONENTS).map(() => '1.0.0');
    const manifest = (index) => [
      `packages/${nameOf(index)}/package.json`,
      JSON.stringify(manifestOf(index, versions[index])),
    ];
    return {
      start: [
        ['.buildkite/monofo.yml', 'version: 2\n'],
        ['.buildkite/pipeline.js.yml', stringify({ monorepo: { for_each: 'workspaces' }, steps })],
        ['package.json', JSON.stringify({ workspaces: ['packages/*'] })],
        ['package-lock.json', lockFile(versions)],
        ...upTo(COMPONENTS).map(manifest),
      ],
      upgrade(index, commit) {
        versions[index] = `2.0.${commit}`;
        return [manifest(index), ['package-lock.json', lockFile(versions)]];
      },
    };
  },
};

function repositoryOf({ start, upgrade }) {
  const source = (index, file, text) => [`packages/${nameOf(index)}/src/${file % FILES_EACH}.js`, text];
  const commits = [
    [
      ...start,
      ...upTo(COMPONENTS).flatMap((index) => upTo(FILES_EACH).map((file) => source(index, file, ''))),
    ],
    ...upTo(COMMITS).map((commit) => [
      ...upTo(5).map((file) => source(touchedBy(commit), commit + file, `// ${commit}`)),
      ...(isUpgrade(commit) ? upgrade(touchedBy(commit), commit) : []),
    ]),
  ];
  const entry = ([path, text]) => `M 100644 inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`;
  const header = 'commit refs/heads/main\ncommitter B <b@example.com> 1700000000 +0000\ndata 0\n';
  const repo = createRepo();
  repo.feed(
    commits.map((files) => `${header}${files.map(entry).join('')}\n`).join(''),
    'fast-import',
    '--quiet',
  );
  repo.git('reset', '--quiet', '--hard');
  return repo;
}

const expectedRuns = upTo(COMMITS).reduce((total, commit) => total + sizeBelow(touchedBy(commit)), 0);
console.log('| `replay -n 1000`, 200 components | Time |\n|---|--:|');
for (const [name, shape] of Object.entries(SHAPES)) {
  const { dir } = repositoryOf(shape());
  const samples = [];
  while (samples.length < RUNS) {
    const started = performance.now();
    const { code, stdout, stderr } = await monofo(['replay', '-n', String(COMMITS), '--json'], { cwd: dir });
    samples.push((performance.now() - started) / 1000);
    assert.equal(code, 0, stderr);
    const { commits, full, runs } = JSON.parse(stdout);
    assert.deepEqual(
      { commits, full, runs },
      { commits: COMMITS, full: COMMITS * COMPONENTS, runs: expectedRuns },
    );
  }
  const seconds = samples.sort((a, b) => a - b)[RUNS >> 1];
  console.log(
    `| ${name} | ${seconds.toFixed(1)} s${seconds > LIMIT_SECONDS ? `, over ${LIMIT_SECONDS} s` : ''} |`,
  );
  if (seconds > LIMIT_SECONDS) process.exitCode = 1;
}
console.log();
