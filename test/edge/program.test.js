import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withHost } from '../../src/edge/host.js';
import { runProgram } from '../../src/edge/program.js';
import { tempDir } from '../support/cleanup.js';
import { minimalEnv } from '../support/environment.js';

const place = () => ({ cwd: tempDir('program'), env: minimalEnv, trace() {} });

async function appears(file) {
  while (!existsSync(file)) await sleep(10);
  return true;
}

test('a program that could not start gets no signal, which Node might send to our whole process group', async () => {
  const signals = [];
  const intercept = ({ process: child }) => (child.kill = (signal) => signals.push(signal));
  subscribe('child_process', intercept);
  let running;
  await withHost(place(), async (host) => {
    running = runProgram(host, 'no-such-program', []);
  });
  await expect(running).rejects.toThrow();
  unsubscribe('child_process', intercept);
  expect(signals).toEqual([]);
});

test('a program that is stopped may clean up, as git does its lock files', async () => {
  const here = place();
  const script = 'trap "touch cleaned; exit" TERM; touch started; while :; do sleep 0.05; done';
  let running;
  await withHost(here, async (host) => {
    running = runProgram(host, 'sh', ['-c', script]).catch((error) => error.message);
    await appears(join(here.cwd, 'started'));
  });
  expect(await running).toBe('sh was stopped');
  expect(await appears(join(here.cwd, 'cleaned'))).toBe(true);
});

test('nothing starts once the work has ended', async () => {
  const host = await withHost(place(), async (one) => one);
  await expect(runProgram(host, 'true', [])).rejects.toThrow('true was stopped');
});
