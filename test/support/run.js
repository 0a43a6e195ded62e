import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { onCleanup } from './cleanup.js';

const running = new Set();
onCleanup(() => running.forEach((child) => child.pid && child.kill('SIGKILL')));

/** Runs a program without blocking, so that this process's servers can answer it. */
export async function run(program, args, { cwd, env, input }) {
  const stdin = input === undefined ? 'ignore' : 'pipe';
  const child = spawn(program, args, { cwd, env, stdio: [stdin, 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  // A program is free to exit without reading its input.
  child.stdin?.on('error', () => {}).end(input);
  running.add(child);
  const [code, signal] = await once(child, 'close');
  running.delete(child);
  return { code: code ?? 128 + constants.signals[signal], ...output };
}
