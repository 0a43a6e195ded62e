import { type ChildProcess, spawn } from 'node:child_process';
import type { Env } from '../model/pipeline/expand.js';
import type { Host } from './host.js';

export interface ProgramOptions {
  input?: string | Buffer;
  env?: Env;
  timeoutMs?: number;
}

export interface ProgramResult {
  /** 1 where a signal ended it. */
  code: number;
  stdout: Buffer;
  stderr: string;
}

export class ProgramNotFound extends Error {}

/** Runs a program without a shell. Rejects if it cannot start, or is stopped before it ends. */
export function runProgram(
  host: Host,
  program: string,
  args: readonly string[],
  { input, env, timeoutMs }: ProgramOptions = {},
): Promise<ProgramResult> {
  return new Promise((resolve, reject) => {
    const stopped = () => new Error(`${program} was stopped`);
    if (host.signal.aborted) throw stopped();
    const started = Date.now();
    const child = spawn(program, args, {
      cwd: host.cwd,
      env: { ...host.env, ...env },
      stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
    });
    const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
    const release = () => {
      clearTimeout(timer);
      host.signal.removeEventListener('abort', abort);
    };
    const fail = (error: Error) => {
      release();
      stopChild(child);
      reject(error);
    };
    const abort = () => fail(stopped());
    host.signal.addEventListener('abort', abort);
    const timer =
      timeoutMs === undefined
        ? undefined
        : setTimeout(() => fail(new Error(`${program} gave no answer in ${timeoutMs / 1000} s`)), timeoutMs);
    child.on('error', (error: NodeJS.ErrnoException) =>
      fail(error.code === 'ENOENT' ? new ProgramNotFound(`${program} is not on the PATH`) : error),
    );
    child.stdout?.on('data', (chunk: Buffer) => stdout.push(chunk));
    child.stderr?.on('data', (chunk: Buffer) => stderr.push(chunk));
    // A program that ends without reading its input says why through its exit status.
    child.stdin?.on('error', () => undefined).end(input);
    child.on('close', (code) => {
      release();
      host.trace(
        `${program} ${args.join(' ').trim()}: exit ${code ?? 'by signal'}, ${Date.now() - started} ms`,
      );
      resolve({ code: code ?? 1, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() });
    });
  });
}

/** Asks it to end, so that git can remove its lock files, and does not wait for that. */
export function stopChild(child: ChildProcess): void {
  // For a child that could not start, Node may send the signal to our whole process group.
  if (child.pid !== undefined) child.kill('SIGTERM');
  child.unref();
  // Its own children may hold the pipes open.
  for (const stream of child.stdio) stream?.destroy();
}

/** What a program printed. Rejects with its own words unless it succeeds. */
export async function outputOf(...call: Parameters<typeof runProgram>): Promise<Buffer> {
  const { code, stdout, stderr } = await runProgram(...call);
  if (code === 0) return stdout;
  const lines = stderr.trim().split('\n');
  const complaint = lines.find((line) => /fatal|error/i.test(line)) ?? lines.at(-1);
  throw new Error(`${call[1]} ${call[2][0] ?? ''} failed: ${complaint || `exit status ${code}`}`);
}
