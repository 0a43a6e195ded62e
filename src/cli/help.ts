import yargs, { type Argv, type Options } from 'yargs';
import type { CommandSpec, OptionSpec } from './command.js';
import { COMMANDS } from './commands.js';
import { GLOBAL_OPTIONS } from './specs/options.js';
import { PIPELINE } from './specs/pipeline.js';

const NAME = 'monofo-ts';

/** Help for one command, or for all. */
export function helpFor(command: CommandSpec | undefined, width: number): Promise<string> {
  const parser = yargs([]).scriptName(NAME).locale('en').help(false).version(false).wrap(width);
  if (command) {
    parser.usage(`${NAME} ${usageOf(command)}\n\n${command.summary}`);
  } else {
    parser.usage(
      `${NAME} [command]\n\nA Buildkite pipeline generator for monorepos. The default command is pipeline.`,
    );
    for (const one of COMMANDS) parser.command(usageOf(one), one.summary);
    parser.epilogue(`For a command's own options: ${NAME} <command> --help`);
  }
  return withOptions(parser, { ...command?.options, ...GLOBAL_OPTIONS })
    .example(`${NAME} ${(command ?? PIPELINE).example}`, '')
    .getHelp();
}

function usageOf({ name, operands = [] }: CommandSpec): string {
  return [name, ...operands].join(' ');
}

function withOptions(parser: Argv, options: Readonly<Record<string, OptionSpec>>): Argv {
  for (const [name, { summary, value, choices, short }] of Object.entries(options)) {
    const option: Options = { describe: summary, type: value === undefined ? 'boolean' : 'string' };
    parser.option(name, { ...option, ...(choices && { choices }), ...(short && { alias: short }) });
  }
  return parser;
}
