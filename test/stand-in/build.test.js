import { startBuildkite } from '../support/buildkite/index.js';
import { createRepo } from '../support/repo.js';

const command = 'buildkite-agent pipeline upload';
let buildkite;
beforeEach(async () => {
  buildkite = await startBuildkite();
});

const repoWith = (pipeline) => createRepo({ '.buildkite/pipeline.yml': pipeline, tracked: 'clean\n' });

test('jobs share artifacts, but no files', async () => {
  const repo = repoWith([
    { key: 'make', command: 'echo dirty | tee tracked > made', artifact_paths: 'made' },
    'wait',
    {
      label: 'Use',
      commands: ['test ! -e made', 'buildkite-agent artifact download made .', 'cat tracked made'],
    },
  ]);
  const build = await buildkite.build(repo, { command });
  expect(build).toMatchObject({ state: 'passed', ran: ['make', 'Use'], artifacts: { made: 'dirty\n' } });
  expect(build.job('Use').log).toBe('clean\ndirty\n');
  expect(buildkite.builds).toMatchObject([{ id: build.id, state: 'passed', commit: repo.head() }]);
});

test('a job sees the build, pipeline, step and hook variables', async () => {
  const repo = repoWith({
    env: { A: '$BUILDKITE_BRANCH', B: 'pipeline' },
    steps: [{ key: 'a', env: { B: 2 }, command: 'echo $$A $$B $$C $$D $$BUILDKITE_PULL_REQUEST' }],
  });
  const options = {
    branch: 'topic',
    env: { C: '3' },
    environmentHook: 'export D=4',
    pullRequest: { id: '5' },
  };
  expect((await buildkite.build(repo, { command, ...options })).job('a').log).toBe('topic 2 3 4 5\n');
});

test('a failing hook stops the command', async () => {
  const build = await buildkite.build(repoWith([]), { command: 'echo ran', environmentHook: 'false' });
  expect(build).toMatchObject({ state: 'failed', log: '' });
});

test('a crashed generator leaves the build green', async () => {
  const build = await buildkite.build(repoWith([]), { command: `false | ${command}` });
  expect(build).toMatchObject({ state: 'passed', ran: [] });
});

test('a job can ask for the outcome of a step', async () => {
  const repo = repoWith([
    { key: 'soft', command: 'exit 2', soft_fail: true },
    { key: 'ask', depends_on: 'soft', command: 'buildkite-agent step get outcome --step soft' },
    'block',
  ]);
  const build = await buildkite.build(repo, { command });
  expect(build).toMatchObject({ state: 'passed', blocked: true });
  expect(build.job('soft').exitStatus).toBe(2);
  expect(build.job('ask').log).toBe('soft_failed\n');
});

test('the checkout can be shallow', async () => {
  const repo = repoWith([]);
  repo.commit({ tracked: null });
  const build = await buildkite.build(repo, { depth: 1, command: 'git rev-list --count HEAD; ls' });
  expect(build.log).toBe('1\n');
});
