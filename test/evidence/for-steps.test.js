import { monofo } from '../support/cli.js';
import { decided, producing, step } from '../support/monorepo.js';
import { project } from './support.js';

describe('$MONOFO_HASH_<NAME>', () => {
  const echoing = (key) => [step(key, { command: 'echo "tag $MONOFO_HASH_MY_IMAGE"' })];

  test('is the hash, whether or not that component runs', async () => {
    const { repo, build, edit } = await project({
      'my-image': { steps: echoing('image') },
      deploy: { steps: echoing('deploy') },
    });
    const hash = (await monofo(['hash', 'my-image'], { cwd: repo.dir })).stdout;
    expect((await build()).job('image').log).toBe(`tag ${hash}`);
    edit('deploy');
    const next = await build();
    expect([next.ran, next.job('deploy').log]).toEqual([['deploy'], `tag ${hash}`]);
  });

  test('makes its component run when what it expects changes that hash', async () => {
    const { build, edit, reasons } = await project({
      lib: { produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] },
      'my-image': { expects: 'lib.txt', steps: echoing('image') },
      deploy: { affected_by: 'my-image' },
    });
    await build();
    edit('lib');
    expect(await reasons()).toEqual({ lib: 'changed', 'my-image': 'hash-env', deploy: 'hash-env' });
  });

  test('is an input on every branch that deploys it', async () => {
    const { repo, build, edit, ran } = await project({
      lib: { produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] },
      'my-image': { expects: 'lib.txt', steps: echoing('image') },
      deploy: { affected_by: 'my-image', branches: 'main staging' },
    });
    for (const branch of ['main', 'staging']) await build({ branch });
    edit('lib');
    await build();
    expect(await ran({ branch: 'staging' })).toContain('deploy');
    const given = await decided(repo, { changedFiles: ['lib/code'], baseBuild: 'b' });
    expect(given.running).toEqual(['lib', 'my-image', 'deploy']);
  });

  test.each([{ pure: true }, { hash_env: 'MONOFO_HASH_MY_IMAGE' }])(
    'changes a component with %j that reads it',
    async (fields) => {
      const { build, edit, decide } = await project({
        'my-image': {},
        scan: { ...fields, steps: echoing('scan') },
      });
      await build();
      edit('my-image');
      expect((await decide()).running).toEqual(['my-image', 'scan']);
    },
  );

  test('that names no component is a warning', async () => {
    const { warnings, pipeline } = await (await project({ image: { steps: echoing('image') } })).decide();
    expect(warnings).toContain('MONOFO_HASH_MY_IMAGE names no component, so it is not set');
    expect(pipeline.env).not.toHaveProperty('MONOFO_HASH_MY_IMAGE');
  });
});

describe('list --changed', () => {
  const listing = {
    a: { steps: [step('a', { command: 'unset BUILDKITE_API_ACCESS_TOKEN; monofo-ts list a --changed -z' })] },
  };

  test('in a job, gives all files without a base, and then the changed ones that still exist', async () => {
    const { repo, build } = await project(listing);
    repo.commit({ 'a/kept': '1', 'a/gone': '1', 'a/new\nline': '1' });
    expect((await build()).job('a').log).toBe('.buildkite/pipeline.a.yml\0a/gone\0a/kept\0a/new\nline\0');
    repo.commit({ 'a/gone': null, 'a/new\nline': '2', 'b/other': '1' });
    expect((await build({ depth: 1 })).job('a').log).toBe('a/new\nline\0');
  });

  test('on a laptop, counts what is not committed, and prints nothing for no change', async () => {
    const { repo, switchTo } = await project(listing);
    const list = async () => (await monofo(['list', 'a', '--changed'], { cwd: repo.dir })).stdout;
    switchTo('topic');
    expect(await list()).toBe('');
    repo.write({ 'a/new': '1' });
    expect(await list()).toBe('a/new\n');
  });
});

describe('a variable that a pure step mentions', () => {
  const lib = {
    pure: true,
    produces: 'lib.txt',
    steps: [producing('lib', 'lib.txt', { command: 'echo "$$API" > lib.txt' })],
  };

  test('is hashed where another file sets it, so main does not take a branch’s artifact', async () => {
    const { build, edit } = await project(
      { lib, preview: { branches: 'topic', env: { API: 'preview' } } },
      undefined,
      {
        agentEnv: { API: 'real' },
      },
    );
    await build();
    edit('lib');
    expect((await build({ branch: 'topic' })).artifacts).toEqual({ 'lib.txt': 'preview\n' });
    expect((await build()).artifacts).toEqual({ 'lib.txt': 'real\n' });
  });

  test.each([
    [{}, true],
    [{ hash_env: 'API' }, false],
    [{ ignore_env: 'API' }, false],
    [{ env: { API: 'fixed' } }, false],
    [
      {
        steps: [step('lib', { command: 'API=1; for f in *; do echo $$API $$f $$HOME; done' })],
        produces: undefined,
      },
      false,
    ],
  ])('with %j, check warns of it: %s', async (fields, warns) => {
    const { repo, edit } = await project({ lib: { ...lib, ...fields } });
    edit('lib');
    const { stdout } = await monofo(['check'], { cwd: repo.dir });
    expect(stdout).toContain(
      warns ? 'This pure component reads $API, which its hash does not cover' : 'no problems',
    );
  });
});
