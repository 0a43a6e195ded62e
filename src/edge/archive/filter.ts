import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { failure } from '../../model/problems/diagnostic.js';
import { messageOf } from '../../model/problems/problem.js';
import type { Host } from '../host.js';
import { stopChild } from '../program.js';

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Of what a program says, which may be a line for each file. */
const MOST_KEPT = 2000;

/** What a program makes of its input, chunk by chunk. Throws the first fault on the way from the source. */
export async function* filter(
  host: Host,
  input: Chunks,
  program: string,
  args: readonly string[],
): AsyncGenerator<Buffer> {
  host.signal.throwIfAborted();
  const child = spawn(program, args, { cwd: host.cwd, env: host.env });
  await once(child, 'spawn').catch((error: unknown) => {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const fault = isMissing ? `${program} is not on the PATH` : `Cannot run ${program}: ${messageOf(error)}`;
    throw failure(fault, 'Install it on this agent.');
  });
  const stop = () => stopChild(child);
  host.signal.addEventListener('abort', stop);
  let said = '';
  child.stderr.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(0, MOST_KEPT)));
  const closed = new Promise<number | null>((resolve) => child.on('close', resolve));

  // A program that stops reading says why through its exit status, but input that failed is the cause of that.
  let inputFault: { error: unknown } | undefined;
  async function* watched() {
    try {
      for await (const chunk of input) yield chunk;
    } catch (error) {
      if (child.stdin.writable) inputFault = { error };
    }
  }
  const feeding = pipeline(watched(), child.stdin).catch(() => undefined);
  try {
    yield* child.stdout;
    const [code] = await Promise.all([closed, feeding]);
    host.trace(`${program} ${args.join(' ')}: exit ${code ?? 'by signal'}`);
    if (inputFault) throw inputFault.error;
    if (code !== 0)
      throw new Error(`${program} failed: ${said.trim() || `exit status ${code ?? 'by signal'}`}`);
  } finally {
    host.signal.removeEventListener('abort', stop);
    stop();
  }
}
