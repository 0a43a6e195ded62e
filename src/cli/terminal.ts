import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { devNull } from 'node:os';
import { highlight } from '../compute/report/colour.js';
import { printable, redact, withoutLogSections } from '../compute/report/text.js';
import type { Env } from '../model/pipeline/expand.js';
import { diagnose, formatDiagnostic } from '../model/problems/diagnostic.js';
import type { Problem } from '../model/problems/problem.js';

const MOST_WARNINGS = 50;

/** The process's three streams. Stdout carries the result alone. */
export class Terminal {
  /** Whether any of a result has been printed. */
  hasResult = false;
  /** Whether the result is a build's pipeline. Any other's reader may leave early, as `head` does. */
  mustDeliver = false;
  private hasFailed = false;
  private readonly writes: Promise<Error | undefined>[] = [];

  constructor(private readonly env: Env) {}

  get isInteractive(): boolean {
    return process.stdin.isTTY && process.stderr.isTTY;
  }

  get width(): number {
    return (process.stdout.isTTY && process.stdout.columns) || 80;
  }

  /** Buildkite's log is a terminal too; a file that a job redirects to is not. */
  hasColour(stream: 'stdout' | 'stderr'): boolean {
    return !this.env.NO_COLOR && this.env.TERM !== 'dumb' && process[stream].isTTY;
  }

  result(text: string): void {
    if (!this.hasFailed) this.deliver(text);
  }

  /** Work that is still under way can print no result from now on. Gives the one way to print another. */
  fail(): (text: string) => void {
    this.hasFailed = true;
    return (text) => this.deliver(text);
  }

  private deliver(text: string): void {
    this.hasResult = true;
    const isVital = this.mustDeliver && text !== '';
    if (isVital && wasClosed(process.stdout.fd))
      this.writes.push(Promise.resolve(new Error('stdout is closed')));
    this.writes.push(
      write(process.stdout, text).then((error) => (isVital || !isBrokenPipe(error) ? error : undefined)),
    );
  }

  /** A result for people, which may quote what a program or a server said. */
  show(text: string): void {
    this.result(withoutLogSections(redact(text, this.env)));
  }

  /** Lets the reader of the result go ahead, while we finish something that it need not wait for. */
  async endResult(): Promise<void> {
    await Promise.all(this.writes);
    if (!this.hasResult || process.stdout.isTTY || process.platform === 'win32') return;
    // Node never closes its stdout. The descriptor is filled again, so that no other file gets it.
    closeSync(process.stdout.fd);
    openSync(devNull, 'w');
  }

  /** Lines as they can be shown on a stream: without secrets or control characters, and in colour. */
  present(text: string, stream: 'stdout' | 'stderr'): string {
    const safe = withoutLogSections(redact(text, this.env).replace(/[^\n\t]+/g, printable));
    return this.hasColour(stream) ? highlight(safe) : safe;
  }

  /** A line for people, on stderr. */
  say(text: string): void {
    this.writes.push(write(process.stderr, `${this.present(text, 'stderr')}\n`).then(() => undefined));
  }

  warn(problems: readonly Problem[]): void {
    for (const problem of problems.slice(0, MOST_WARNINGS)) this.say(formatDiagnostic(diagnose(problem)));
    const rest = problems.length - MOST_WARNINGS;
    if (rest > 0) this.say(`… and ${rest} more warnings; "monofo-ts check" shows them all.`);
  }

  async input(): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for await (const chunk of process.stdin) chunks.push(chunk as Buffer);
    return Buffer.concat(chunks);
  }

  async ask(question: string): Promise<string> {
    const { createInterface } = await import('node:readline/promises');
    const lines = createInterface({ input: process.stdin, output: process.stderr });
    const answer = await Promise.race([
      lines.question(question).catch(() => ''),
      new Promise<string>((resolve) => lines.once('close', () => resolve(''))),
    ]);
    lines.close();
    return answer;
  }

  /** Waits until all is written. Gives the error if some of the result was lost. */
  async flush(): Promise<Error | undefined> {
    return (await Promise.all(this.writes.splice(0))).find(Boolean);
  }
}

function write(stream: NodeJS.WriteStream, text: string): Promise<Error | undefined> {
  if (stream.listenerCount('error') === 0) stream.on('error', () => undefined);
  return new Promise((resolve) => {
    stream.write(text, (error) => resolve(error ?? undefined));
  });
}

function isBrokenPipe(error: NodeJS.ErrnoException | undefined): boolean {
  return error?.code === 'EPIPE' || error?.code === 'ERR_STREAM_DESTROYED';
}

/** Node fills a closed descriptor with the null device, and unlike a shell's `>` opens that for reading too. */
function wasClosed(descriptor: number): boolean {
  try {
    const stats = fstatSync(descriptor);
    const isNull = stats.isCharacterDevice() && stats.rdev === statSync(devNull).rdev;
    return isNull && readSync(descriptor, Buffer.alloc(1)) === 0;
  } catch {
    return false;
  }
}
