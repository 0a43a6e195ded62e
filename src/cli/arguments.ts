import { suggest } from '../model/problems/suggest.js';
import { type Arguments, type CommandSpec, type OptionSpec, WrongCall } from './command.js';
import { COMMANDS } from './commands.js';
import { GLOBAL_OPTIONS } from './specs/options.js';
import { PIPELINE } from './specs/pipeline.js';

// Loading yargs would add half again to a small build's time, so it only draws help and completes.

const EVERY_OPTION = Object.fromEntries(
  [GLOBAL_OPTIONS, ...COMMANDS.map(({ options = {} }) => options)].flatMap((options) =>
    Object.entries(options),
  ),
);

interface Words {
  /** The command's name, then its operands. */
  operands: string[];
  options: { written: string; name: string; value: string | undefined }[];
}

/** Splits a command line without judging it, so that even a wrong one shows which command was meant. */
export function splitWords(argv: readonly string[]): Words {
  const words: Words = { operands: [], options: [] };
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, written, attached] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? /^(-[^-])=?(.+)?$/s.exec(word) ?? [];
    if (word === '--') {
      words.operands.push(...rest.splice(0));
    } else if (written === undefined) {
      words.operands.push(word);
    } else {
      const isMeant = ([, { short = '', alias = '' }]: [string, OptionSpec]) =>
        written === `-${short}` || written === `--${alias}`;
      const name = Object.entries(EVERY_OPTION).find(isMeant)?.[0] ?? written.replace(/^--/, '');
      const takesNext = takesValue(EVERY_OPTION[name], rest[0]);
      words.options.push({ written, name, value: attached ?? (takesNext ? rest.shift() : undefined) });
    }
  }
  return words;
}

/** An unknown option takes the next word too, or that would be reported in its place, as an unknown command. */
function takesValue(option: OptionSpec | undefined, next: string | undefined): boolean {
  if (next?.startsWith('--')) return false;
  return option ? option.value !== undefined : !COMMANDS.some(({ name }) => name === next);
}

export function commandOf({ operands: [name = PIPELINE.name] }: Words): CommandSpec | undefined {
  return COMMANDS.find((command) => command.name === name);
}

/** Throws WrongCall. */
export function checkArguments(words: Words, command: CommandSpec): Arguments {
  const specs = new Map(Object.entries({ ...GLOBAL_OPTIONS, ...command.options }));
  const switches = new Set<string>();
  const values = new Map<string, string>();
  for (const { written, name, value } of words.options) {
    const spec = specs.get(name);
    if (!spec) {
      const known = [...specs.keys()].map((option) => `--${option}`);
      throw new WrongCall(`${command.name} has no option ${written}. ${suggest(written, known)}`);
    }
    if (spec.value === undefined && value !== undefined) throw new WrongCall(`${written} takes no value.`);
    if (spec.value !== undefined && !value)
      throw new WrongCall(`${written} needs a value: ${written} ${spec.value}`);
    if (value !== undefined && spec.choices?.includes(value) === false) {
      throw new WrongCall(`${written} cannot be "${value}". ${suggest(value, spec.choices)}`);
    }
    if (value === undefined) switches.add(name);
    else values.set(name, value);
  }

  const [operands, wanted] = [words.operands.slice(1), command.operands ?? []];
  const missing = wanted.slice(operands.length).filter((operand) => operand.startsWith('<'));
  if (missing.length > 0) throw new WrongCall(`${command.name} needs ${missing.join(' ')}.`);
  const extra = wanted.at(-1)?.endsWith('..]') ? undefined : operands[wanted.length];
  if (extra !== undefined) throw new WrongCall(`${command.name} does not expect "${extra}".`);
  return { operands, switches, values };
}
