import { parse, parseAllDocuments } from 'yaml';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { createRepo } from '../support/repo.js';

let buildkite;
beforeEach(async () => {
  buildkite = await startBuildkite();
});

const repoWith = (pipeline) =>
  createRepo({ '.buildkite/pipeline.a.yml': { monorepo: { matches: true }, ...pipeline } });
const job = (key, fields) => ({ key, command: 'true', ...fields });
const five = { steps: ['a', 'b', 'c', 'd', 'e'].map((key) => job(key, { command: `echo ${key} $$HOME` })) };
const uploadCalls = () =>
  buildkite.agent.calls
    .filter(({ command }) => command.endsWith('upload'))
    .map(({ command, args }) => [command, ...args].join(' '));

async function upload(pipeline, flags = [], env = {}) {
  const repo = repoWith(pipeline);
  const result = await monofo(['pipeline', '--upload', ...flags], {
    cwd: repo.dir,
    env: { ...buildkite.env(repo), ...env },
  });
  return { ...result, build: buildkite.builds.at(-1) };
}

test('a pipeline that fits costs one call, and the agent expands it', async () => {
  const { code, stdout, build } = await upload(five, ['--replace']);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
  expect(uploadCalls()).toEqual(['pipeline upload --replace']);
  expect(build.uploads).toMatchObject([{ steps: { 0: { command: 'echo a $HOME' }, length: 5 } }]);
});

test('only the first part replaces, once the others are stored', async () => {
  const { code, stderr, build } = await upload(five, ['--replace', '--max-jobs', '3']);
  expect(code).toBe(0);
  expect(stderr).toContain('5 jobs are uploaded in 3 parts.');
  expect(uploadCalls()).toEqual([
    'pipeline upload --dry-run --format json',
    'artifact upload *',
    'pipeline upload --no-interpolation --replace',
  ]);
  expect(build.artifacts).toHaveLength(2);
  expect(build.uploads[0].steps.at(-1).command).not.toContain('--replace');
});

test('a dry run prints every part and changes nothing', async () => {
  const { code, stdout, build } = await upload(five, ['--dry-run', '--max-jobs=3', '--format=yaml']);
  expect(code).toBe(0);
  expect(
    parseAllDocuments(stdout).map((part) => part.toJS().steps.map(({ key, label }) => key ?? label)),
  ).toEqual([
    ['a', 'b', ':pipeline: Upload part 2 of 3'],
    ['c', 'd', ':pipeline: Upload part 3 of 3'],
    ['e'],
  ]);
  expect(build).toMatchObject({ uploads: [], artifacts: [], annotations: [] });
});

test('a parallelism from a variable is counted', async () => {
  const steps = ['a', 'b'].map((key) => job(key, { parallelism: '$SHARDS' }));
  const { stderr, code } = await upload({ steps }, [], { SHARDS: '300' });
  expect(stderr).toContain('600 jobs are uploaded in 2 parts.');
  expect(code).toBe(0);
});

test.each([
  ['the upload', [], 'pipeline upload', { code: 22 }, 22],
  ['the dry run', ['--max-jobs=3'], 'pipeline upload', { code: 3 }, 3],
  ['storing the parts', ['--max-jobs=3'], 'artifact upload', { code: 4 }, 4],
  ['a dry run that prints nothing', ['--max-jobs=3'], 'pipeline upload', { code: 0 }, 1],
  ['a dry run that loses steps', ['--max-jobs=3'], 'pipeline upload', { code: 0, stdout: '{"steps":[]}' }, 1],
])(
  'a failure in %s fails the job, and any agent that reads our output',
  async (_, flags, command, fault, status) => {
    buildkite.agent.fail(command, fault);
    const { code, stdout, stderr, build } = await upload(five, flags);
    expect(code).toBe(status);
    expect(stderr).toContain('fatal: injected fault');
    expect(parse(stdout).steps).toMatchObject([{ key: 'monofo-failed' }]);
    expect(build.uploads).toEqual([]);
  },
);

test('without an agent, the error says where --upload belongs', async () => {
  const { code, stderr } = await monofo(['--upload'], { cwd: repoWith(five).dir });
  expect(stderr).toContain('error: buildkite-agent is not on the PATH\n  --upload runs in a Buildkite job.');
  expect(code).toBe(1);
});

test.each([
  ['--replace', '--replace needs --upload.'],
  ['--dry-run', '--dry-run needs --upload.'],
  ['--sign', '--sign needs --upload.'],
  ['--upload --interpolate', '--interpolate cannot go with --upload'],
  ['--upload --max-jobs 1', '--max-jobs must be a whole number from 2 up, not "1".'],
  ['--max-jobs many', 'not "many".'],
])('pipeline %s is a wrong call', async (flags, message) => {
  const result = await monofo(['pipeline', ...flags.split(' ')]);
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('plain pipeline warns past the limit, and still prints it all', async () => {
  const cwd = repoWith({ steps: [job('a', { parallelism: 500 }), job('b')] }).dir;
  const { code, stdout, stderr } = await monofo([], { cwd });
  expect(stderr).toMatch(
    /warning: The pipeline has 501 jobs, and Buildkite takes 500 .*\n.*pipeline --upload/,
  );
  expect([code, parse(stdout).steps.length]).toEqual([0, 2]);
  expect((await monofo(['--max-jobs=501'], { cwd })).stderr).not.toContain('501 jobs');
});

describe('a build in parts', () => {
  const command = 'monofo-ts pipeline --upload --max-jobs 3';

  test('expands each variable once, with the values of the first job', async () => {
    const text = `echo '$FIRST $$FIRST \\$TWICE $TWICE \${WORD:0:2} $$$$ é😀'`;
    const repo = repoWith({
      env: { WORD: 'word-$FIRST', TWICE: '$$WORD' },
      steps: ['a', 'b', 'c', 'd', 'e'].map((key) => job(key, { command: `${text} "$$TWICE"` })),
    });
    const build = await buildkite.build(repo, { command: `FIRST=1 ${command}` });
    expect(build.uploads).toHaveLength(3);
    for (const key of 'abcde') expect(build.job(key).log).toBe('1 $FIRST $TWICE $WORD wo $$ é😀 $WORD\n');
  });

  test('goes on past a failure and a block, as one upload would', async () => {
    const free = { depends_on: [] };
    const steps = [
      job('a', { command: 'false' }),
      'wait',
      job('b'),
      'block',
      job('c'),
      job('d', free),
      job('e', free),
    ];
    const build = await buildkite.build(repoWith({ steps }), { command });
    expect(build.state).toBe('failed');
    expect(build.ran.filter((name) => name.length === 1).sort()).toEqual(['a', 'd', 'e']);
  });

  test.each([
    [
      'changed',
      ({ content }) => ({ content: Buffer.from(`${content}`.replace('echo', 'echo changed')) }),
      'has changed since',
    ],
    ['gone', () => ({ path: 'elsewhere' }), 'no artifacts found'],
  ])('fails if a stored part is %s', async (_, change, message) => {
    buildkite.agent.fail('artifact download', {
      when() {
        for (const artifact of buildkite.builds[0].artifacts) Object.assign(artifact, change(artifact));
        return false;
      },
    });
    const build = await buildkite.build(repoWith(five), { command });
    expect(build).toMatchObject({ state: 'failed', uploads: { length: 1 } });
    expect(build.job(':pipeline: Upload part 2 of 3').log).toContain(message);
  });
});
