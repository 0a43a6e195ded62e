import { resolve } from 'node:path';
import { failingPipeline } from '../compute/merge/own-steps.js';
import { redact, withoutLogSections } from '../compute/report/text.js';
import { withHost } from '../edge/host.js';
import { connect } from '../edge/services.js';
import type { Env } from '../model/pipeline/expand.js';
import { stringify } from '../model/pipeline/pipeline.js';
import { MonofoError } from '../model/problems/diagnostic.js';
import { messageOf } from '../model/problems/problem.js';
import { suggest } from '../model/problems/suggest.js';
import { VERSION } from '../model/version.js';
import { checkArguments, commandOf, splitWords } from './arguments.js';
import { ProgramFailed, WrongCall } from './command.js';
import { COMMANDS } from './commands.js';
import { onInterruption } from './signals.js';
import { PIPELINE } from './specs/pipeline.js';
import { Terminal } from './terminal.js';

type Words = ReturnType<typeof splitWords>;

/** Runs the process's command line, and ends the process. */
export async function main(): Promise<never> {
  const env = { ...process.env };
  const argv = process.argv.slice(2);
  const words = splitWords(argv);
  const terminal = new Terminal(env);
  const isInJob = env.BUILDKITE === 'true';
  terminal.mustDeliver =
    isInJob &&
    (commandOf(words) ?? PIPELINE).printsPipeline === true &&
    !has(words, 'help') &&
    !has(words, 'version');
  const stopping = new AbortController();
  const crash = new Promise<never>((_, reject) => {
    process.on('uncaughtException', reject);
    process.on('beforeExit', () => reject(new Error('The work stopped before it was done')));
    // Elsewhere, Ctrl-C should not wait for us.
    if (isInJob) onInterruption(reject);
  });
  const work =
    argv[0] === '--get-yargs-completions'
      ? complete(argv.slice(1), env, terminal)
      : run(words, env, terminal, stopping.signal);
  let status = await Promise.race([work, crash]).catch((error: unknown) =>
    report(error, words, env, terminal),
  );
  stopping.abort();
  const lost = await terminal.flush();
  if (lost) {
    terminal.say(`error: Cannot write the result: ${lost.message}`);
    await terminal.flush();
    status = 1;
  }
  // Without waiting for a look-up that can no longer be cancelled, such as one in DNS.
  process.exit(status);
}

async function run(words: Words, env: Env, terminal: Terminal, signal: AbortSignal): Promise<number> {
  const [name] = words.operands;
  if (has(words, 'version')) {
    terminal.result(`${VERSION}\n`);
    return 0;
  }
  if (has(words, 'help') || name === 'help') {
    const { helpFor } = await import('./help.js');
    const topic = COMMANDS.find((command) => words.operands.includes(command.name));
    terminal.result(`${await helpFor(topic, Math.min(terminal.width, 100))}\n`);
    return 0;
  }
  const command = commandOf(words);
  if (!command) {
    throw new WrongCall(
      `There is no command "${name ?? ''}". ${suggest(
        name ?? '',
        COMMANDS.map((one) => one.name),
      )}`,
    );
  }
  const args = checkArguments(words, command);
  const cwd = resolve(args.values.get('cwd') ?? '');
  const trace = args.switches.has('verbose')
    ? (message: string) => terminal.say(`> ${message}`)
    : () => undefined;
  return withHost(
    { cwd, env, trace, signal },
    async (host) => (await (await command.load()).run({ ...args, services: connect(host), terminal })) ?? 0,
  );
}

async function complete(line: string[], env: Env, terminal: Terminal): Promise<number> {
  const { completionsFor } = await import('./complete.js');
  terminal.result((await completionsFor(line, env)).map((answer) => `${answer}\n`).join(''));
  return 0;
}

function has({ options }: Words, option: string): boolean {
  return options.some(({ name }) => name === option);
}

/** Tells of a failure, and gives the exit status. */
async function report(error: unknown, words: Words, env: Env, terminal: Terminal): Promise<number> {
  const command = commandOf(words);
  const message = explain(error, command?.name, has(words, 'verbose'));
  const printInstead = terminal.fail();
  terminal.say(message);
  // The agent takes empty input as success, and its shell does not notice that we failed.
  if (env.BUILDKITE === 'true' && (command ?? PIPELINE).printsPipeline && !terminal.hasResult) {
    const isJson = words.options.some(({ name, value }) => name === 'format' && value === 'json');
    const cwd = resolve(words.options.findLast(({ name }) => name === 'cwd')?.value ?? '');
    const setup = await import('./failing-step.js')
      .then(({ readSetup }) => readSetup(cwd, env))
      .catch(() => ({}));
    const queue = env.BUILDKITE_AGENT_META_DATA_QUEUE || undefined;
    const pipeline = failingPipeline(withoutLogSections(redact(message, env)), { queue, ...setup });
    printInstead(stringify(pipeline, isJson ? 'json' : 'yaml'));
  }
  if (error instanceof ProgramFailed) return error.status;
  return error instanceof WrongCall ? 2 : 1;
}

function explain(error: unknown, command: string | undefined, isVerbose: boolean): string {
  if (error instanceof MonofoError) return error.message;
  if (error instanceof ProgramFailed) return `error: ${error.message}`;
  if (error instanceof WrongCall)
    return `error: ${error.message}\n  See monofo-ts ${command ? `${command} ` : ''}--help`;
  const detail = isVerbose && error instanceof Error ? error.stack : undefined;
  return `error: ${messageOf(error)}\n  ${detail ?? 'If this looks like a bug in monofo-ts, --verbose shows where it happened.'}`;
}
