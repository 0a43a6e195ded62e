import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { run } from '../test/support/run.js';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const MONOFO = here('../bin/monofo-ts.js');

/** Runs a program that must succeed. */
export async function succeed(program, args, place) {
  const result = await run(program, args, place);
  assert.equal(result.code, 0, result.stderr);
  return result;
}

/** The median milliseconds of each piece of work. They take turns, so that a busy moment hits all alike. */
export async function timeInTurn(runs, ...works) {
  const samples = works.map(() => []);
  for (let round = 0; round < runs; round++) {
    for (const [index, work] of works.entries()) {
      const started = performance.now();
      await work();
      samples[index].push(performance.now() - started);
    }
  }
  return samples.map((times) => times.sort((a, b) => a - b)[times.length >> 1]);
}
