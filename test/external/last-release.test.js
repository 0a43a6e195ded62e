import { execFileSync } from 'node:child_process';
import { flaky, project } from '../evidence/support.js';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { startDynamoDb } from '../support/dynamodb.js';
import { minimalEnv } from '../support/environment.js';
import { npm, projectDir } from '../support/installed.js';
import { producing, step } from '../support/monorepo.js';
import { run } from '../support/run.js';

// What each earlier release has built and stored must still serve. Each is built from this repository's history.
const RELEASES = ['30aff75'];

const SECTIONS = {
  lib: { pure: true, hash_env: 'FLAVOUR', produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] },
  app: {
    expects: 'lib.txt',
    steps: [
      step('app', {
        depends_on: 'lib',
        command: 'buildkite-agent artifact download lib.txt . && cat lib.txt',
      }),
    ],
  },
  docs: { steps: [flaky('docs', { depends_on: [] })] },
};

describe.each(RELEASES)('release %s', (commit) => {
  const dir = tempDir('release');
  const program = `${dir}/bin/monofo-ts.js`;
  const old = { command: `node ${program} pipeline | buildkite-agent pipeline upload` };

  beforeAll(async () => {
    const archive = execFileSync('git', ['archive', commit], { cwd: projectDir, maxBuffer: Infinity });
    execFileSync('tar', ['-x', '-C', dir], { input: archive });
    await npm(
      ['ci', '--ignore-scripts', '--no-audit', '--no-fund', '--offline=false', '--prefer-offline'],
      dir,
    );
    execFileSync(process.execPath, ['build.js', '--no-types'], { cwd: dir });
  }, 600_000);

  test('its green build is a base, and supplies artifacts', async () => {
    const { build, edit } = await project(SECTIONS);
    const green = await build(old);
    edit('app');
    const next = await build();
    expect(next.ran).toEqual(['monorepo-inject-artifacts', 'app']);
    expect([next.job('app').env.MONOFO_BASE_BUILD_ID, next.job('app').log]).toEqual([
      green.id,
      `${green.commit}\n`,
    ]);
  });

  test('what it held back is still owed', async () => {
    const { build, edit, reasons } = await project(SECTIONS);
    await build(old);
    edit('docs');
    const partial = await build({ ...old, agentEnv: { PIPELINE_NO_RUN_DOCS: '1' } });
    expect(Object.keys(partial.metaData)).toContain('monofo:pending');
    expect(await reasons()).toEqual({ lib: 'unchanged', app: 'unchanged', docs: 'pending' });
  });

  test.each(['buildkite', 'dynamodb'])(
    'its entry in the %s cache is a hit, under the same hash',
    async (store) => {
      const dynamoDb = await startDynamoDb();
      try {
        const agentEnv = {
          ...dynamoDb.env,
          MONOFO_CACHE: store,
          MONOFO_COMMAND: `node ${program}`,
          FLAVOUR: 'plain',
        };
        await monofo(['install'], { env: agentEnv });
        const { repo, build, decide } = await project(SECTIONS, undefined, { agentEnv });
        const red = await build({ ...old, branch: 'topic', env: { FAIL: 'docs' } });
        const place = { cwd: repo.dir, env: { ...minimalEnv, FLAVOUR: 'plain' } };
        const hash = (await run(process.execPath, [program, 'hash', 'lib'], place)).stdout.trim();
        const { reason } = (await decide()).plan.components.find(({ name }) => name === 'lib');
        expect([red.state, reason]).toEqual(['failed', { kind: 'cached', buildId: red.id, hash }]);
      } finally {
        await dynamoDb.stop();
      }
    },
  );

  test('a build of it that comes after ours hides nothing', async () => {
    const { build, edit, ran } = await project({ docs: SECTIONS.docs });
    await build();
    edit('docs');
    await build(old);
    expect([await ran(), await ran()]).toEqual([['docs'], ['nothing-to-do']]);
  });
});
