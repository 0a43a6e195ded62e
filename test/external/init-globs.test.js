import { parse } from 'yaml';
import { GLOBS, PATHS } from '../init/glob-cases.js';
import { realAgents } from '../support/buildkite/index.js';
import { minimalEnv } from '../support/environment.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';

// `init` is held to these cases in test/init. Here the agent is.

test.each(realAgents())(
  'agent $version matches each glob of if_changed as the cases say',
  async ({ path }) => {
    const steps = GLOBS.map(([glob]) => ({ command: 'true', if_changed: glob }));
    const repo = createRepo({ 'pipeline.json': { steps } });
    const matched = GLOBS.map(([glob]) => [glob, []]);
    for (const file of PATHS) {
      const base = repo.head();
      repo.commit({ [file]: '' });
      const args = [
        'pipeline',
        'upload',
        '--dry-run',
        '--format=yaml',
        `--git-diff-base=${base}`,
        'pipeline.json',
      ];
      const env = {
        ...minimalEnv,
        BUILDKITE_AGENT_ACCESS_TOKEN: 'dummy',
        BUILDKITE_AGENT_ENDPOINT: 'http://127.0.0.1:1',
        BUILDKITE_AGENT_APPLY_IF_CHANGED: 'true',
      };
      const { code, stdout, stderr } = await run(path, args, { cwd: repo.dir, env });
      expect(code === 0 || stderr).toBe(true);
      for (const [index, { skip }] of parse(stdout).steps.entries()) if (!skip) matched[index][1].push(file);
    }
    const sorted = (cases) => cases.map(([glob, paths]) => [glob, paths.toSorted()]);
    expect(sorted(matched)).toEqual(sorted(GLOBS));
  },
);
