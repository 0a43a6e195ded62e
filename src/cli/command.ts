import type { Services } from '../edge/services.js';
import type { Terminal } from './terminal.js';

export interface OptionSpec {
  summary: string;
  /** What its value is called. A switch has none. */
  value?: string;
  choices?: readonly string[];
  short?: string;
  /** Another long name. */
  alias?: string;
}

export interface CommandSpec {
  name: string;
  summary: string;
  /** As yargs writes them: `<name>`, `[file]`, `[names..]`. */
  operands?: readonly string[];
  options?: Readonly<Record<string, OptionSpec>>;
  /** Its stdout goes to the agent, so a failure must print a pipeline that fails. */
  printsPipeline?: true;
  example: string;
  /** Each command's code is loaded only when it runs. */
  load: () => Promise<{ run: Command }>;
}

/** The command line, checked against a command's spec. */
export interface Arguments {
  operands: string[];
  switches: ReadonlySet<string>;
  values: ReadonlyMap<string, string>;
}

export interface Call extends Arguments {
  services: Services;
  terminal: Terminal;
}

/** Gives the exit status where that is not 0. Throws MonofoError for 1, and WrongCall for 2. */
export type Command = (call: Call) => Promise<number> | Promise<void>;

export class WrongCall extends Error {}

/** A program whose exit status becomes ours. It has said why itself. */
export class ProgramFailed extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}
