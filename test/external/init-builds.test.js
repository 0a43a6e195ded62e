// The steps that `init` writes run in a fresh clone, with the real package managers and toolchains, offline.
import { writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { interpolate } from '../../src/model/pipeline/pipeline.js';
import { initialised } from '../init/support.js';
import { CARGO, GO, jsWorkspace, UV } from '../init/workspace-cases.js';
import { tempDir } from '../support/cleanup.js';
import { minimalEnv } from '../support/environment.js';
import { closedEndpoint } from '../support/loopback.js';
import { createRepo } from '../support/repo.js';
import { run } from '../support/run.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const OFFLINE = {
  ...minimalEnv,
  npm_config_registry: closedEndpoint,
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  npm_config_manage_package_manager_versions: 'false',
  YARN_ENABLE_NETWORK: 'false',
  YARN_ENABLE_TELEMETRY: 'false',
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
  RUSTUP_AUTO_INSTALL: '0',
  CARGO_NET_OFFLINE: 'true',
  GOPROXY: 'off',
  GOTOOLCHAIN: 'local',
  UV_OFFLINE: '1',
  UV_FIND_LINKS: here('tools/wheels'),
  UV_PYTHON_DOWNLOADS: 'never',
};

const PNPM = { ...jsWorkspace({}, 'workspace:*'), 'pnpm-workspace.yaml': { packages: ['packages/*'] } };
const YARN_1 = {
  ...jsWorkspace(),
  '.yarnrc': `disable-self-update-check true\nregistry "${closedEndpoint}"\n`,
};
const YARN_4 = 'node_modules/@yarnpkg/cli-dist/bin/yarn.js';

beforeAll(async () => {
  // Go before 1.23 has no telemetry, and no such command.
  await run('go', ['telemetry', 'off'], { env: OFFLINE });
  OFFLINE.UV_PYTHON = (await run('python3', ['-c', 'import sys; print(sys.executable)'], {})).stdout.trim();
});

test.each([
  ['npm', jsWorkspace(), 'npm install', undefined, 'app tested 1'],
  ['pnpm 10', PNPM, 'pnpm install', 'node_modules/pnpm/bin/pnpm.cjs', 'app tested 1'],
  ['pnpm 8', PNPM, 'pnpm install', 'node_modules/pnpm-8/bin/pnpm.cjs', 'app tested 1'],
  ['Yarn 1', YARN_1, 'yarn install && touch yarn.lock', 'node_modules/yarn/bin/yarn.js', 'app tested 1'],
  ['Yarn 4', jsWorkspace({ packageManager: 'yarn@4.18.1' }), 'yarn install', YARN_4, 'app tested 1'],
  [
    'Yarn of unknown version',
    { ...jsWorkspace(), '.yarnrc.yml': '' },
    'yarn install',
    YARN_4,
    'app tested 1',
  ],
  ['Cargo', CARGO, 'cargo generate-lockfile', undefined, 'app_tested ... ok'],
  ['Go', GO, 'go version', undefined, /ok\s+example.com\/app/],
  ['uv', UV, 'uv lock', 'tools/bin/uv', '1 passed'],
])(
  '%s',
  async (_, files, lock, program, proof) => {
    const bin = tempDir('bin');
    if (program) {
      const script = `#!/bin/sh\nexec ${program.endsWith('js') ? 'node ' : ''}'${here(program)}' "$@"\n`;
      writeFileSync(join(bin, lock.split(' ')[0]), script, { mode: 0o755 });
    }
    const env = { ...OFFLINE, PATH: bin + delimiter + OFFLINE.PATH };
    const shell = (script, { dir }, more) =>
      run('bash', ['-ec', script], { cwd: dir, env: { ...env, ...more } });
    const source = createRepo(files);
    expect(await shell(lock, source)).toMatchObject({ code: 0 });
    source.commit();
    const { repo, full } = await initialised(source);

    const { steps } = interpolate(await full(), {});
    const runStep = (name) => {
      const { commands } = steps.find(({ key }) => key?.endsWith(`-${name}`));
      return shell(commands.join('\n'), repo.clone(), { CI: 'true' });
    };
    expect(await runStep('app')).toMatchObject({ code: 0, stdout: expect.stringMatching(proof) });
    for (const name of ['lib', 'bare']) expect(await runStep(name)).toMatchObject({ code: 0 });

    // A step that cannot fail would pass all of the above.
    const library = Object.keys(files).findLast((file) => file.startsWith('packages/lib/'));
    repo.commit({ [library]: JSON.parse(JSON.stringify(files[library]).replace(/\b1'|= 1\b/, '= (')) });
    expect((await runStep('app')).code).not.toBe(0);
  },
  300_000,
);
