import yargs, { type Argv } from 'yargs';

export const NAME = 'monofo-ts';

/** A yargs that knows nothing yet, and never prints or exits. */
export function bareParser(): Argv {
  return yargs([]).scriptName('').locale('en').help(false).version(false).exitProcess(false);
}
