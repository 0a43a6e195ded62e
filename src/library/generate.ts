import { resolve } from 'node:path';
import { withHost } from '../edge/host.js';
import { connect } from '../edge/services.js';
import type { Env } from '../model/pipeline/expand.js';
import { generateWith } from './generate-with.js';
import { checkOptions } from './options.js';
import type { Generated, GenerateOptions } from './types.js';

/** Decides what runs and merges the pipeline. Prints nothing. Rejects with a MonofoError on bad input. */
export async function generate(options: GenerateOptions = {}): Promise<Generated> {
  checkOptions(options);
  const cwd = resolve(options.cwd ?? '');
  const env: Env = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    ...(options.env ?? process.env),
    ...(options.changedFiles && { MONOFO_CACHE: options.env?.MONOFO_CACHE ?? 'off' }),
  };
  return withHost({ cwd, env, trace: () => undefined }, (host) => generateWith(connect(host), options));
}
