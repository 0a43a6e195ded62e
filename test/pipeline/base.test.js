import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { components, decided } from '../support/monorepo.js';
import { recordIn } from '../support/record.js';
import { createRepo } from '../support/repo.js';

let repo, buildkite, root;
beforeEach(async () => {
  repo = createRepo(components({ a: {}, b: {} }));
  root = repo.head();
  buildkite = await startBuildkite();
});

const green = (commit, fields) => buildkite.addBuild({ commit, ...fields });
const switchTo = (branch, from = 'HEAD') => repo.git('checkout', '--quiet', '-B', branch, from);
const decide = (options, clone = repo) => decided(clone, { env: buildkite.env(repo, options) });
const baseBuild = async (...call) => (await decide(...call)).plan.base?.buildId;

/** Far quicker than a commit at a time. */
function addCommits(count) {
  const commit = 'commit refs/heads/main\ncommitter T <t@example.com> 1700000000 +0000\ndata 0\n';
  repo.feed(`${commit}from ${repo.head()}\n\n${`${commit}\n`.repeat(count - 1)}`, 'fast-import', '--quiet');
}

describe('the default branch', () => {
  test.each([
    ['PIPELINE_FILE_GLOB', '**/pipeline.a.yml'],
    ['PIPELINE_FILE_IGNORE_GLOB', '**/pipeline.b.yml'],
  ])('takes a build with its own %s only where that is the same', async (name, glob) => {
    const usual = green(root);
    const nightly = green(repo.commit(), { env: { [name]: glob } });
    expect([await baseBuild(), await baseBuild({ env: { [name]: glob } })]).toEqual([usual.id, nightly.id]);
  });

  test('takes its nearest green build, with one request that leaves out jobs and pipeline', async () => {
    green(root);
    const nearest = green(repo.commit());
    repo.commit();
    expect(await baseBuild()).toBe(nearest.id);
    expect(buildkite.api.requests).toHaveLength(1);
    expect(Object.fromEntries(buildkite.api.requests[0].query)).toMatchObject({
      exclude_jobs: 'true',
      exclude_pipeline: 'true',
    });
  });

  test('goes by topology: a later rebuild of an old commit is not nearer', async () => {
    const nearest = green(repo.commit());
    green(root);
    repo.commit();
    expect(await baseBuild()).toBe(nearest.id);
  });

  test.each([
    ['red', { state: 'failed' }],
    ['blocked, though it says "passed"', { blocked: true }],
    ['still running', { state: 'running' }],
    ['a pull request from a branch called main', { pull_request: {} }],
    ['of another branch', { branch: 'topic' }],
    ['of a commit called HEAD', { commit: 'HEAD' }],
    ['of a commit that no longer exists', { commit: 'f'.repeat(40) }],
    ['partial, with no record', { env: { PIPELINE_RUN_ONLY: 'a' } }],
    ['held back, with no record', { env: { PIPELINE_NO_RUN_A: '1' } }],
    ['recorded in a later format', { meta_data: { 'monofo:pending': '{"version":2}' } }],
    ['recorded as garbage', { meta_data: { 'monofo:pending': 'a,b' } }],
  ])('passes over a build that is %s', async (_, fields) => {
    const sound = green(root);
    green(repo.commit(), fields);
    repo.commit();
    expect(await baseBuild()).toBe(sound.id);
  });

  test('passes over a build that was forced off the branch', async () => {
    const sound = green(root);
    green(repo.commit({ 'a/x': 'dropped' }));
    switchTo('main', root);
    repo.commit({ 'b/x': 'kept' });
    expect(await baseBuild()).toBe(sound.id);
  });

  test('is MONOFO_DEFAULT_BRANCH where that is set', async () => {
    const develop = green(root, { branch: 'develop' });
    green(repo.commit());
    expect(await baseBuild({ agentEnv: { MONOFO_DEFAULT_BRANCH: 'develop' } })).toBe(develop.id);
  });
});

describe('another branch', () => {
  test('takes the default branch’s build where it forked, never its own', async () => {
    const fork = green(root);
    green(repo.commit({ 'b/x': 'main moved on' }));
    switchTo('topic', root);
    green(repo.commit({ 'a/x': '1' }), { branch: 'topic' });
    repo.commit();
    const { plan, running } = await decide({ branch: 'topic' });
    expect([plan.base.buildId, running]).toEqual([fork.id, ['a']]);
  });

  test('needs no up-to-date origin/main', async () => {
    green(root);
    const clone = repo.clone();
    const latest = green(repo.commit({ 'b/x': 'already built' }));
    switchTo('topic');
    const head = repo.commit({ 'a/x': '1' });
    clone.git('fetch', '--quiet', 'origin', head);
    clone.git('checkout', '--quiet', head);
    const { plan, running } = await decide({ branch: 'topic' }, clone);
    expect(clone.git('rev-parse', 'origin/main')).toBe(root);
    expect([plan.base.buildId, running]).toEqual([latest.id, ['a']]);
  });

  test.each([
    ['a pull request', { branch: 'fix', pullRequest: { base: 'release' } }],
    [
      'a merge queue',
      { branch: 'gh-readonly-queue/x', agentEnv: { BUILDKITE_MERGE_QUEUE_BASE_BRANCH: 'release' } },
    ],
  ])('%s also looks at its target’s builds, in the same request', async (_, options) => {
    green(root);
    switchTo('release');
    const release = green(repo.commit({ 'b/x': '1' }), { branch: 'release' });
    repo.commit({ 'a/x': '1' });
    expect(await baseBuild(options)).toBe(release.id);
    expect(buildkite.api.requests).toHaveLength(1);
  });

  test('a tag takes the default branch’s build of its commit', async () => {
    const build = green(root);
    expect(await baseBuild({ branch: 'v1.0', tag: 'v1.0' })).toBe(build.id);
  });
});

describe('the integration branch', () => {
  const options = { branch: 'staging', agentEnv: { MONOFO_INTEGRATION_BRANCH: 'staging' } };

  test('after a reset, runs what the reset took away, even if that commit must be fetched', async () => {
    green(root);
    switchTo('staging');
    const deployed = green(repo.commit({ 'a/x': 'experiment' }), { branch: 'staging' });
    repo.git('branch', 'experiment');
    switchTo('staging', root);
    repo.commit({ 'b/x': 'next' });
    for (const clone of [repo, repo.clone({ depth: 1 })]) {
      const { plan, running } = await decide(options, clone);
      expect([plan.base.buildId, running]).toEqual([deployed.id, ['a', 'b']]);
    }
  });

  test('falls back on the default branch when none of its commits can be had', async () => {
    const main = green(root);
    green('f'.repeat(40), { branch: 'staging' });
    expect(await baseBuild(options)).toBe(main.id);
  });
});

describe('a distant base', () => {
  test.each([700, 2500])('is found %i commits back', async (count) => {
    const build = green(root);
    addCommits(count);
    expect(await baseBuild()).toBe(build.id);
  });

  test.each([1, 700])('is found %i commits behind a depth-1 clone', async (count) => {
    const build = green(root);
    addCommits(count);
    const { plan, warnings } = await decide({}, repo.clone({ depth: 1 }));
    expect([plan.base?.buildId, warnings]).toEqual([build.id, []]);
  });

  test('is none, with the reason, where a shallow clone cannot be deepened', async () => {
    green(root);
    repo.commit();
    const clone = repo.clone({ depth: 1 });
    clone.git('remote', 'remove', 'origin');
    const { running, warnings } = await decide({}, clone);
    expect([running, warnings]).toEqual([['a', 'b'], [expect.stringContaining('in this shallow clone')]]);
  });

  test('is found two pages back', async () => {
    const build = green(root);
    for (let count = 0; count < 250; count++) buildkite.addBuild();
    expect(await baseBuild()).toBe(build.id);
    expect(buildkite.api.requests).toHaveLength(3);
  });

  test('is given up after 1,000 builds', async () => {
    green(root);
    for (let count = 0; count < 1000; count++) buildkite.addBuild();
    expect(await baseBuild()).toBeUndefined();
    expect(buildkite.api.requests).toHaveLength(10);
  });
});

describe('a partial build hides nothing', () => {
  test.each([
    ['PIPELINE_RUN_ONLY', 'a'],
    ['PIPELINE_NO_RUN_B', '1'],
  ])('what %s held back runs in the next build, and only there', async (name, value) => {
    green(root);
    repo.commit({ 'a/x': '1', 'b/x': '1' });
    // Set on the agent, where the API cannot see it: only the record tells.
    const partial = await buildkite.build(repo, { agentEnv: { [name]: value } });
    expect(partial.ran.toSorted()).toEqual(['a']);
    repo.commit();
    expect((await buildkite.build(repo)).ran).toEqual(['b']);
    expect((await decide()).running).toEqual([]);
  });

  test('the record of format 1 is read, and passed on while the component is held back', async () => {
    const record = '{"version":1,"pending":["b"],"stale":[]}';
    green(root, { env: { PIPELINE_RUN_ONLY: 'a' }, meta_data: { 'monofo:pending': record } });
    expect((await decide()).reasons).toEqual({ a: 'unchanged', b: 'pending' });
    const { metaData } = await buildkite.build(repo, { env: { PIPELINE_NO_RUN_B: '1' } });
    expect(recordIn(metaData).pending).toEqual(['b']);
  });
});

describe('base-commit', () => {
  test('prints the commit alone', async () => {
    green(root);
    repo.commit();
    const result = await monofo(['base-commit'], { cwd: repo.dir, env: buildkite.env(repo) });
    expect(result).toEqual({ code: 0, stdout: `${root}\n`, stderr: '' });
  });

  test('fails with the reason where there is none', async () => {
    const result = await monofo(['base-commit'], { cwd: repo.dir, env: buildkite.env(repo) });
    const stderr = 'error: There is no base: main has no green build to go by\n';
    expect(result).toEqual({ code: 1, stdout: '', stderr });
  });
});
