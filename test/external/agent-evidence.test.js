import { flaky, project } from '../evidence/support.js';
import { realAgents } from '../support/buildkite/index.js';
import { producing, step } from '../support/monorepo.js';

describe.each(realAgents())('agent $version', (realAgent) => {
  test('what passed in a red build, and before a closed approval, is reused with its artifact', async () => {
    const download = 'buildkite-agent artifact download lib.txt . && echo "made at $$(cat lib.txt)"';
    const { build, edit } = await project(
      {
        lib: { produces: 'lib.txt', steps: [producing('lib', 'lib.txt')] },
        app: { expects: 'lib.txt', steps: [{ command: download }, flaky('app')] },
        deploy: { affected_by: 'app', steps: [{ block: 'Deploy?' }, step('deploy')] },
      },
      { version: 2 },
      { realAgent },
    );
    const red = await build({ env: { FAIL: 'app' } });
    const blocked = await build();
    expect([red.state, blocked.blocked]).toEqual(['failed', true]);
    expect(blocked.ran.toSorted()).toEqual(['app', 'monofo-app-1', 'monorepo-inject-artifacts']);
    expect(blocked.job('monofo-app-1').log).toContain(`made at ${red.commit}`);

    edit('deploy');
    const approved = await build({ unblock: true });
    expect([approved.state, approved.blocked, approved.ran]).toEqual(['passed', false, ['deploy']]);
  });
});
