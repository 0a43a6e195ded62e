import { agentAt } from '../../../src/edge/buildkite/agent.js';
import { traitsOfAgent, useJob } from './job.js';

const ODD_PATHS = [
  ' two  words ',
  `"it's"`,
  '100%p %s %%',
  'back\\slash\\n',
  'é/日本語/😀',
  'line\nbreak\r\n',
  '12 34/56 78',
  '-dash;$HOME',
];

export function artifactContract(agent) {
  const { unquotesSearchFormat, trimsArguments, hasHelpUnderEachCommand } = traitsOfAgent(agent);
  const job = useJob(agent, {
    'out/a.txt': 'a',
    'out/.hidden': '',
    'out/deep/b.txt': 'b',
    "out/it's é.md": 'c',
    '-dash': 'd',
    'semi;colon': 'e',
    '~/file': 'f',
    'out/deep/help': 'g',
  });

  test.each([
    ['out/*', ['out/.hidden', 'out/a.txt', "out/it's é.md"]],
    ['./out/**/*.txt', ['out/a.txt', 'out/deep/b.txt']],
    ['out/{a,z}.tx?; out/deep/[bc].txt ;out/a.txt', ['out/a.txt', 'out/deep/b.txt']],
    ['out/deep/[a-c].txt;out;out/;missing/*', []],
    ['[-]dash;semi?colon', ['-dash', 'semi;colon']],
    ['~/file', []],
    ['*', ['-dash', 'semi;colon']],
  ])('upload %s', async (pattern, paths) => {
    expect(await job.shell(`agent artifact upload '${pattern}'`)).toMatchObject({ code: 0 });
    expect(job.build.artifacts.map(({ path }) => path).sort()).toEqual(paths);
  });

  test.each(['-dash', "'out/{a'", "'out/[a'"])('upload %s is refused', async (pattern) => {
    expect((await job.shell(`agent artifact upload ${pattern}`)).code).toBe(1);
  });

  // A real agent retries for 45 s when the server refuses a search, so those cases are the quick agent's alone.
  test.each([
    [`search 'x/*' --format '%p\\n'`, 0, unquotesSearchFormat ? 'x/1\nx/y/2\n' : 'x/1\\nx/y/2\\n'],
    [`search 'x/*' --format '%p\n'`, ...(unquotesSearchFormat ? [1, ''] : [0, 'x/1\nx/y/2\n'])],
    [`search x/1 --format '%p\\q'`, ...(unquotesSearchFormat ? [1, ''] : [0, 'x/1\\q'])],
    [`search 'twice*' --format '"%p" %s,'`, 0, '"twice" 3,"twice" 5,'],
    [`search 'x/?'`, 1, ''],
    [`search nothing --allow-empty-results`, 0, ''],
    [`download 'x/*' . && cat x/y/2`, 0, 'two'],
    [`download 'twice*' . && cat twice`, 0, 'newer'],
    [`download out/c out && cat out/c`, 0, 'collapsed'],
    [`download 'win*' . && cat win/dows`, 0, 'slash'],
    [`download ' x/1 ' .`, trimsArguments ? 0 : 1, ''],
    [`download x/ .`, 1, ''],
    [`download x/1 missing`, 1, ''],
  ])('%j', async (call, code, stdout) => {
    const { id } = job.buildkite.addBuild({
      artifacts: {
        'x/1': 'one',
        'x/y/2': 'two',
        twice: ['old', 'newer'],
        'out/c': 'collapsed',
        'win\\dows': 'slash',
      },
    });
    const script = `agent artifact ${call.replace(/(?= &&|$)/, ` --build ${id}`)}`;
    expect(await job.shell(script)).toMatchObject({ code, stdout });
  });

  test('an artifact named help may be taken for a command', async () => {
    expect((await job.shell('cd out/deep; agent artifact upload help')).code).toBe(0);
    expect(job.build.artifacts).toHaveLength(hasHelpUnderEachCommand ? 0 : 1);
  });

  test('a download can be kept to one job', async () => {
    const script = `agent artifact upload out/a.txt; mkdir got
      agent artifact download out/a.txt "$PWD/got" --step $BUILDKITE_JOB_ID --include-retried-jobs
      cat got/out/a.txt; agent artifact download out/a.txt got --step other`;
    expect(await job.shell(script)).toMatchObject({ code: 1, stdout: 'a' });
  });

  test('our search gives every path and size, whatever the path', async () => {
    const artifacts = Object.fromEntries(ODD_PATHS.map((path, size) => [path, 'x'.repeat(size)]));
    const { id } = job.buildkite.addBuild({ artifacts: { ...artifacts, twice: ['a', 'bb'] } });
    expect(await agentAt(job.host).searchArtifacts(id)).toEqual([
      ...ODD_PATHS.map((path, size) => ({ path, size })),
      { path: 'twice', size: 1 },
      { path: 'twice', size: 2 },
    ]);
  });

  test('our search finds nothing where the artifacts have expired', async () => {
    const old = job.buildkite.addBuild({ artifacts: { a: 'a' } });
    job.buildkite.expireArtifacts(old);
    expect(await agentAt(job.host).searchArtifacts(old.id)).toEqual([]);
  });
}
