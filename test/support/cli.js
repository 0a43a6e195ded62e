import { fileURLToPath } from 'node:url';
import { minimalEnv } from './environment.js';
import { run } from './run.js';

const bin = fileURLToPath(new URL('../../bin/monofo-ts.js', import.meta.url));

/** Runs the built CLI. `env` goes on top of the minimal environment; `undefined` unsets a variable. */
export function monofo(args = [], { cwd = minimalEnv.HOME, env, input } = {}) {
  return run(process.execPath, [bin, ...args], { cwd, env: { ...minimalEnv, ...env }, input });
}
