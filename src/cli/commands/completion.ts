import type { Command } from '../command.js';
import { bareParser, NAME } from '../yargs.js';

/** Prints the script for the shell that `SHELL` names. */
export const run: Command = async ({ terminal }) => {
  const parser = bareParser().scriptName(NAME).completion('completion');
  await parser.parseAsync(['completion'], {}, (_error, _argv, script) => terminal.result(script));
};
