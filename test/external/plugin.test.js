import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf, tar } from '../archives/support.js';
import { realAgents, startBuildkite } from '../support/buildkite/index.js';
import { tempDir } from '../support/cleanup.js';
import { minimalEnv } from '../support/environment.js';
import { copyOfProject, npm, projectDir } from '../support/installed.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';

const TIMEOUT_MS = 600_000;
const BUILDING = 'Building the monofo-ts plugin';
const ARCHIVE = 'build/my tools.tar.zst';
const MAKE = [
  'mkdir -p out/empty',
  `printf '#!/bin/sh\\necho made at %s\\n' "$$BUILDKITE_COMMIT" > out/tool`,
  'chmod +x out/tool',
  'ln -s tool out/link',
];

const project = copyOfProject();

/** The plugin builds itself from the cache that `npm ci` has filled, and finds no monofo-ts on the PATH. */
async function machineEnv() {
  const [cache, userconfig] = await Promise.all(
    ['cache', 'userconfig'].map(async (name) => (await npm(['config', 'get', name], project.dir)).trim()),
  );
  return {
    ...{ npm_config_offline: 'true', npm_config_cache: cache, npm_config_userconfig: userconfig },
    MONOFO_PLUGIN_CACHE: tempDir('plugin-cache'),
  };
}

async function packed() {
  const { dir } = copyOfProject();
  symlinkSync(join(projectDir, 'node_modules'), join(dir, 'node_modules'));
  const [{ filename }] = JSON.parse(await npm(['pack', '--json', '--foreground-scripts=false'], dir));
  return join(dir, filename);
}

let tarball;
const WAYS = {
  'from a git URL': { builds: 1, install: () => `${project.url}#${project.head()}` },
  vendored: {
    builds: 0,
    async install({ dir }) {
      const folder = join(dir, '.buildkite/monofo-ts');
      mkdirSync(folder, { recursive: true });
      tar(folder, '-xzf', await (tarball ??= packed()), '--strip-components', '1');
      return './.buildkite/monofo-ts';
    },
  },
};

describe.each(realAgents())('agent $version', (realAgent) => {
  test.each(Object.keys(WAYS))(
    'through the plugin, %s, an executable, a link and an empty folder survive the archive and a skip',
    async (way) => {
      const repo = createRepo();
      const source = await WAYS[way].install(repo);
      const using = (settings) => ({ plugins: [{ [source]: settings }] });
      const use = 'test -L out/link && test -d out/empty && out/link';
      const first = repo.commit(
        components({
          tools: {
            produces: ARCHIVE,
            steps: [{ key: 'tools', command: MAKE, ...using({ upload: { [ARCHIVE]: ['out'] } }) }],
          },
          app: {
            expects: ARCHIVE,
            steps: [{ key: 'app', depends_on: 'tools', command: use, ...using({ download: ARCHIVE }) }],
          },
        }),
      );
      const buildkite = await startBuildkite({ realAgent });
      const options = {
        step: { command: 'true', ...using({ generate: 'pipeline' }) },
        agentEnv: { ...(await machineEnv()), PATH: `${buildkite.agent.bin}:${minimalEnv.PATH}` },
        agentFlags: ['--no-plugin-validation=false'],
      };
      const full = await buildkite.build(repo, options);
      repo.commit({ 'app/x': 'changed' });
      const partial = await buildkite.build(repo, options);

      const jobs = [...full.jobs, ...partial.jobs];
      expect(jobs.filter(({ exitStatus }) => exitStatus !== 0).map(({ log }) => log)).toEqual([]);
      expect([full.job('tools')?.exitStatus, partial.job('tools')]).toEqual([0, undefined]);
      for (const build of [full, partial]) expect(build.job('app').log).toContain(`made at ${first}`);
      expect(jobs.filter(({ log }) => log.includes(BUILDING))).toHaveLength(WAYS[way].builds);
    },
    TIMEOUT_MS,
  );

  test(
    'a command that fails still uploads, and a download that fails keeps the command from running',
    async () => {
      const repo = createRepo();
      const source = await WAYS.vendored.install(repo);
      repo.commit();
      const buildkite = await startBuildkite({ realAgent });
      const build = (command, settings) =>
        buildkite.build(repo, { step: { command, plugins: [{ [source]: settings }] } });

      const failed = await build('echo x > test.log; exit 3', { upload: { 'logs.tar.gz': '*.log' } });
      expect([failed.jobs[0].exitStatus, Object.keys(failed.artifacts)]).toEqual([3, ['logs.tar.gz']]);
      const { state, log } = await build('echo It "ran"', { download: 'logs.tar.gz' });
      expect([state, log]).toEqual(['failed', expect.stringContaining('Cannot download logs.tar.gz')]);
      expect(log).not.toContain('It ran');
      expect((await build('true', { upload: { 'a.tar': { filesFrom: 'none', null: true } } })).log).toContain(
        'Cannot read none',
      );
      const env = { MONOFO_ARTIFACT_LOGS_BUILD_ID: failed.id };
      const step = { command: 'test -f test.log', env, plugins: [{ [source]: { download: 'logs.tar.gz' } }] };
      expect((await buildkite.build(repo, { step })).state).toBe('passed');
    },
    TIMEOUT_MS,
  );
});

test(
  'jobs that start together on a new machine all get a whole build, and leave one',
  async () => {
    const env = { ...minimalEnv, ...(await machineEnv()), NODE_ENV: 'production' };
    const job = () =>
      run('bash', [join(project.dir, 'hooks/monofo-ts.sh'), '--help'], { cwd: folderOf(), env });
    for (const result of await Promise.all([job(), job()])) {
      expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('base-commit') });
    }
    const [key, ...others] = readdirSync(env.MONOFO_PLUGIN_CACHE);
    expect([others, readdirSync(join(env.MONOFO_PLUGIN_CACHE, key))]).toEqual([[], ['package']]);
    expect(await job()).toMatchObject({ code: 0, stderr: '' });
  },
  TIMEOUT_MS,
);
