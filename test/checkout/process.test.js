import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'yaml';
import { monofo } from '../support/cli.js';
import { projectDir } from '../support/installed.js';
import { components } from '../support/monorepo.js';
import { run } from '../support/run.js';
import { greenRepo } from './support.js';

const bin = `${projectDir}bin/monofo-ts.js`;

async function start(files) {
  const { repo, buildkite } = await greenRepo({ ...components({ a: {} }), ...files });
  return { api: buildkite.api, options: { cwd: repo.dir, env: buildkite.env(repo) } };
}

test.each([
  ['SIGTERM', 143],
  ['SIGINT', 130],
  ['SIGHUP', 129],
])('%s leaves a pipeline that fails', async (signal, status) => {
  const { api, options } = await start();
  api.fail({ hang: true, times: Infinity });
  const child = spawn(process.execPath, [bin], options);
  while (api.requests.length === 0) await sleep(20);
  child.kill(signal);
  const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  expect(code).toBe(status);
  expect(parse(stdout).steps).toMatchObject([{ command: expect.stringMatching(`${signal}[^]*exit 1`) }]);
});

describe('in Buildkite, a pipeline that nobody got is a failure:', () => {
  test('the reader has gone', async () => {
    const child = spawn(process.execPath, [bin], (await start()).options);
    child.stdout.destroy();
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('Cannot write the result')]);
  });

  test('stdout is closed, but not where it is thrown away on purpose', async () => {
    const { options } = await start();
    const withStdout = (redirection) => run('sh', ['-c', `node "$0" ${redirection}`, bin], options);
    expect(await withStdout('>&-')).toMatchObject({ code: 1, stderr: expect.stringContaining('closed') });
    expect(await withStdout('>/dev/null')).toMatchObject({ code: 0 });
  });
});

test('a reader of any other result may leave early, as head does', async () => {
  const child = spawn(process.execPath, [bin, 'plan'], (await start()).options);
  child.stdout.destroy();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test.each(['x\n--- ', 'x\n+++ ', '~~~ ', 'x\n^^^ +++\n'])(
  'the folder %j starts no section of the log',
  async (name) => {
    const { options } = await start({ [`${name}y/pipeline.yml`]: 'monorepo: { name: b, pure: 7 }\n' });
    const [generated, checked] = [await monofo([], options), await monofo(['check'], options)];
    const failing = await run('sh', ['-c', parse(generated.stdout).steps[0].command], options);
    for (const log of [generated.stderr, checked.stdout, failing.stdout + failing.stderr]) {
      expect(log).toContain('y/pipeline.yml');
      expect(log).not.toMatch(/^(---|\+\+\+|~~~|\^\^\^) /m);
    }
  },
);
