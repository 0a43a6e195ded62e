import { readFileSync } from 'node:fs';
import { realAgents, startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { startDynamoDb } from '../support/dynamodb.js';
import { greenBuild } from '../support/green-build.js';
import { components, producing, step } from '../support/monorepo.js';
import { readmeFirstStep } from '../support/readme-step.js';
import { createRepo, repoFromFixture } from '../support/repo.js';

const firstStep = { step: readmeFirstStep() };
const shopSteps = ({ ran }) =>
  ran.filter((key) => /^(api|deploy|deps|docs|e2e|image|money|web)-/.test(key)).sort();

describe.each(realAgents())('agent $version', (realAgent) => {
  // One history, so each test builds on those before it.
  describe('the shop example, from the README’s first step', () => {
    let buildkite, repo, full;
    beforeAll(async () => {
      [buildkite, repo] = [await startBuildkite({ realAgent }), repoFromFixture('shop')];
    });

    test('the first build runs everything', async () => {
      full = await greenBuild(buildkite, repo, firstStep);
      expect(shopSteps(full).join(' ')).toBe(
        'api-build api-test deploy-release deps-install docs-check e2e-test image-build ' +
          'money-build money-test web-build web-test',
      );
      const { stdout: hash } = await monofo(['hash', 'image'], { cwd: repo.dir });
      expect(full.artifacts['build/release.txt']).toContain(`Released the image tagged ${hash}`);
      expect(full.annotations).toMatchObject([{ context: 'monofo' }]);
    });

    test('a change to one service runs it and what follows, on the others’ artifacts', async () => {
      const file = 'services/api/index.js';
      repo.commit({ [file]: `${readFileSync(`${repo.dir}/${file}`)}// second api\n` });
      const build = await greenBuild(buildkite, repo, firstStep);
      expect(build.log).not.toMatch(/warning:/);
      expect(shopSteps(build).join(' ')).toBe('api-build api-test deploy-release e2e-test image-build');
      for (const path of ['build/money.txt', 'build/web/app.txt', 'build/web/style.txt']) {
        expect(full.artifacts[path]).toBeDefined();
        expect(build.artifacts[path]).toBe(full.artifacts[path]);
      }
      expect(build.artifacts['build/release.txt']).toContain('// second api');
      expect(build.artifacts['build/release.txt']).toContain(full.artifacts['build/web/app.txt']);
    });

    test('a commit that changes nothing runs no component', async () => {
      repo.commit();
      const build = await greenBuild(buildkite, repo, firstStep);
      expect(build.log).not.toMatch(/warning:/);
      expect(shopSteps(build)).toEqual([]);
      expect(build.ran).toContain('nothing-to-do');
    });
  });

  test.each(['buildkite', 'dynamodb'])('a pure component hits from the %s store', async (store) => {
    const dynamoDb = await startDynamoDb();
    try {
      await monofo(['install'], { env: dynamoDb.env });
      const buildkite = await startBuildkite({
        realAgent,
        agentEnv: { ...dynamoDb.env, MONOFO_CACHE: store },
      });
      const fetch = 'buildkite-agent artifact download lib.txt . && echo "lib is from $$(cat lib.txt)"';
      const repo = createRepo(
        components({
          lib: { pure: true, produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] },
          app: { expects: 'lib.txt', steps: [step('app', { depends_on: 'lib', command: fetch })] },
        }),
      );
      // Main has no green build, so only the cache can spare `lib`.
      const miss = await greenBuild(buildkite, repo, { ...firstStep, branch: 'one' });
      repo.commit({ 'app/code': 'new' });
      const hit = await greenBuild(buildkite, repo, { ...firstStep, branch: 'two' });
      expect([miss.ran.includes('lib'), hit.ran.includes('lib')]).toEqual([true, false]);
      expect(hit.job('app').log).toContain(`lib is from ${miss.commit}`);
      expect(hit.log).toMatch(/skip +lib .*cache/);
      const reads = dynamoDb.requests.filter(({ operation }) => /GetItem/.test(operation));
      expect(reads.length > 0).toBe(store === 'dynamodb');
    } finally {
      await dynamoDb.stop();
    }
  });

  test('a build in parts runs in order', async () => {
    const steps = [
      ...[step('a'), 'wait', step('b', { command: 'echo "$$WORD"' }), step('c', { depends_on: 'b' })],
      ...[{ block: 'Go on?', key: 'approve' }, step('d'), 'wait', step('e')],
    ];
    const repo = createRepo(components({ all: { steps, env: { WORD: 'costs $$5 on $BUILDKITE_BRANCH' } } }));
    const command = 'monofo-ts pipeline --upload --max-jobs 4';
    const build = await greenBuild(await startBuildkite({ realAgent }), repo, { command });
    expect(build.uploads.length).toBeGreaterThan(2);
    expect(build.ran.filter((key) => key.length === 1)).toEqual(['a', 'b', 'c', 'd', 'e']);
    expect(build.mustFinishBefore('approve', 'd')).toBe(true);
    expect(build.job('b').log).toContain('costs $5 on main');
  });

  test('a mistake fails the build and says why, even without pipefail', async () => {
    const repo = createRepo(components({ a: { depends_on: "it's $missing" } }));
    const build = await (await startBuildkite({ realAgent })).build(repo);
    expect(build).toMatchObject({ state: 'failed', ran: ['monofo-failed'] });
    expect(build.job('monofo-failed').log).toMatch(/^\.buildkite.*error: .*"it's \$missing"/m);
  });
});
