import type { CommandSpec } from './command.js';
import { COMMANDS } from './commands.js';
import { GLOBAL_OPTIONS } from './specs/options.js';
import { PIPELINE } from './specs/pipeline.js';
import { bareParser, NAME } from './yargs.js';

/** Help for one command, or for all. */
export async function helpFor(command: CommandSpec | undefined, width: number): Promise<string> {
  const parser = bareParser().wrap(width);
  if (command) {
    parser.usage(`${NAME} ${usageOf(command)}\n\n${command.summary}`);
  } else {
    parser.usage(
      `${NAME} [command]\n\nA Buildkite pipeline generator for monorepos. The default command is pipeline.`,
    );
    for (const one of COMMANDS) parser.command(usageOf(one), one.summary);
  }
  for (const [name, { summary, value, choices, short }] of Object.entries({
    ...command?.options,
    ...GLOBAL_OPTIONS,
  })) {
    // The value's name says more than yargs' `[string]`, and takes less room.
    const describe = choices ? `One of ${choices.join(', ')}. ${summary}` : summary;
    parser.option(value ? `${name} ${value}` : name, { describe, ...(short && { alias: short }) });
  }
  // Outside yargs, which would break a long example in two.
  const example = `Example:\n  ${NAME} ${(command ?? PIPELINE).example}`;
  const more = command ? [] : [`For a command's own options: ${NAME} <command> --help`];
  return [await parser.getHelp(), example, ...more].join('\n\n');
}

function usageOf({ name, operands = [] }: CommandSpec): string {
  return [name, ...operands].join(' ');
}
