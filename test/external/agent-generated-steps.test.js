import { realAgents, startBuildkite } from '../support/buildkite/index.js';
import { greenBuild } from '../support/green-build.js';
import { components, producing, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

describe.each(realAgents())('agent $version', (realAgent) => {
  test('under order: graph, a restore with generated_steps answers to its producer’s key', async () => {
    const fetch =
      'buildkite-agent artifact download lib.txt . --step lib && echo "lib is from $$(cat lib.txt)"';
    const repo = createRepo({
      ...components({
        lib: { produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] },
        app: { expects: 'lib.txt', steps: [step('app', { command: fetch }), 'wait', step('test')] },
      }),
      '.buildkite/monofo.yml': {
        order: 'graph',
        generated_steps: { env: { WHO: 'us' }, timeout_in_minutes: 5 },
      },
    });
    const buildkite = await startBuildkite({ realAgent });
    const first = await greenBuild(buildkite, repo);
    repo.commit({ 'app/code': 'new' });
    const second = await greenBuild(buildkite, repo);
    expect(second.ran).toEqual(['lib', 'app', 'test']);
    expect(second.job('app').log).toContain(`lib is from ${first.commit}`);
    // The oldest agent does not know how to skip a checkout.
    const isCheckedOut = (key) => /git .*checkout/.test(second.job(key).log);
    expect([isCheckedOut('app'), isCheckedOut('lib')]).toEqual([
      true,
      /^v?3\.10\d\./.test(realAgent.version),
    ]);
  });
});
