import { generate } from '../../dist/index.js';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { minimalEnv } from '../support/environment.js';
import { monofoShop } from '../support/monofo-shop.js';
import { repoFromFixture } from '../support/repo.js';
import { run } from '../support/run.js';
import { after, AWKWARD, fixture, flat, repoOf } from './support.js';

const shop = fixture('shop');

test('on a laptop, marks what runs only for want of a base build', async () => {
  const repo = repoFromFixture('shop');
  repo.git('checkout', '--quiet', '-b', 'feature');
  repo.write({ 'services/api/new.js': '' });
  const { stdout } = await monofo(['plan'], { cwd: repo.dir });
  expect(stdout).toContain(`commit ${repo.head().slice(0, 7)}: the merge-base with main`);
  expect(stdout.match(/(?<=^run\? +)[a-z]+/gm)).toEqual(['deps', 'money', 'web']);
  expect(stdout).toContain('6 of 8 components run here, 3 in Buildkite.');
  expect(flat(stdout)).toContain('add --base-build ID');
});

test("--json is the library's plan", async () => {
  const changedFiles = ['libs/money/index.js'];
  const { plan } = await generate({
    cwd: shop,
    env: minimalEnv,
    changedFiles,
    baseBuild: 'b1',
    branch: 'feature',
  });
  expect(JSON.parse((await after(shop, changedFiles, ['plan', '--json'])).stdout)).toEqual(plan);
});

test('in Buildkite, names the base build and writes nothing', async () => {
  const [bk, repo] = [await startBuildkite(), monofoShop()];
  bk.addBuild({ commit: repo.head(), artifacts: { 'build/deps.txt': 'x' } });
  repo.commit({ 'docs/new.md': '' });
  const { stdout } = await monofo(['plan'], { cwd: repo.dir, env: bk.env(repo) });
  expect(stdout).toContain('Restored from build #1:\n  build/deps.txt  of deps\n');
  expect(stdout).not.toContain('\x1b');
  expect(bk.agent.calls.map(({ command }) => command)).toEqual(['artifact search']);
});

test('fails where the pipeline could not be made', async () => {
  const steps = [{ key: 'same', command: 'true' }];
  const repo = repoOf({ a: { matches: true, steps }, b: { matches: true, steps } });
  expect(await after(repo.dir, [], ['plan'])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('"same" is already used'),
  });
});

describe('with 200 components', () => {
  let dir;
  beforeAll(() => {
    const names = Array.from({ length: 198 }, (_, index) => `service-${index}`);
    const services = names.map((name, index) => [name, index < 100 ? { affected_by: 'lib' } : {}]);
    ({ dir } = repoOf({
      lib: { matches: 'lib/' },
      zed: { matches: 'zed/' },
      ...Object.fromEntries(services),
    }));
  });

  test('cuts long lists with a count, and keeps the causes', async () => {
    const { stdout } = await after(dir, ['lib/a', 'zed/a'], ['plan']);
    expect(stdout).toMatch(/^run +zed +zed\/a changed\nrun +… and 72 more/m);
    expect(stdout).toMatch(/^skip +… and 88 more/m);
    expect(stdout).toContain('102 of 200 components run.');
    expect((await after(dir, ['lib/a'], ['plan', '--all'])).stdout.match(/^(run|skip) /gm)).toHaveLength(200);
  });

  test('a closed pipe is no error', async () => {
    const script = 'set -o pipefail; "$0" "$1" plan --json --base HEAD | true';
    const args = ['-c', script, process.execPath, `${fixture('..')}/bin/monofo-ts.js`];
    expect(await run('bash', args, { cwd: dir, env: minimalEnv })).toEqual({
      code: 0,
      stdout: '',
      stderr: '',
    });
  });
});

test.each([[['plan']], [['graph']], [['explain', AWKWARD]], [['explain', `x/${AWKWARD}`]], [['pipeline']]])(
  '%j lets no name or path reach the terminal as control characters',
  async (args) => {
    const repo = repoOf({ odd: { name: AWKWARD, matches: 'x/', [AWKWARD]: 1 } });
    const { code, stdout, stderr } = await after(repo.dir, [`x/${AWKWARD}`], args);
    expect(code).toBe(0);
    expect(stdout + stderr).toContain('\\x1b[2J\\x0a\\x0a#');
    expect(stdout + stderr).not.toContain('\x1b');
  },
);

test.each([
  [{}, true],
  [{ NO_COLOR: '1' }, false],
  [{ NO_COLOR: '1', BUILDKITE: 'true', MONOFO_CACHE: 'off' }, false],
  [{ TERM: 'dumb' }, false],
])('on a terminal with %j, colour is %s', async (env, hasColour) => {
  const NODE_OPTIONS = '--import=data:text/javascript,process.stdout.isTTY=true';
  const { stdout } = await after(shop, ['docs/a'], ['plan'], { ...env, NODE_OPTIONS });
  expect(stdout).toContain('1 of 8 components runs.');
  expect(stdout.includes('\x1b[32mrun\x1b[0m')).toBe(hasColour);
});
