import { resolve } from 'node:path';
import { readSettings } from '../compute/config/settings.js';
import { withHost } from '../edge/host.js';
import { connect } from '../edge/services.js';
import { loadCatalog } from '../gather/catalog.js';
import { Checkout } from '../gather/checkout.js';
import type { Env } from '../model/pipeline/expand.js';
import { commandOf, splitWords } from './arguments.js';
import { COMMANDS } from './commands.js';
import { GLOBAL_OPTIONS } from './specs/options.js';
import { bareParser } from './yargs.js';

/** What the completion script asks for at each Tab. With no answer, the shell offers files. */
export async function completionsFor(line: readonly string[], env: Env): Promise<readonly string[]> {
  // Fish leaves out the program's name, and an empty last word.
  const isFish = env.SHELL?.includes('fish') ?? false;
  const isWhole = COMMANDS.some(({ name }) => name === line.at(-1)) || line.at(-1) === '--format';
  const typed = isFish ? [...line, ...(isWhole ? [''] : [])] : line.slice(1);
  const current = typed.at(-1) ?? '';
  const words = splitWords(typed.slice(0, -1));
  const command = commandOf(words);
  const options = { ...command?.options, ...GLOBAL_OPTIONS };

  const last = words.options.at(-1);
  const open =
    last && last.value === undefined && last.written === typed.at(-2) ? options[last.name] : undefined;
  if (open?.value !== undefined) return open.choices ?? [];

  const parser = bareParser();
  if (current.startsWith('-')) {
    for (const [name, { summary }] of Object.entries(options)) parser.option(name, { describe: summary });
    return parser.getCompletion(['--']);
  }
  if (words.operands.length === 0) {
    for (const { name, summary } of COMMANDS) parser.command(name, summary);
    return parser.getCompletion(['']);
  }
  const wanted =
    command?.operands?.[words.operands.length - 1] ?? command?.operands?.find((one) => one.endsWith('..]'));
  if (!wanted?.includes('name')) return [];
  const cwd = resolve(words.options.findLast(({ name }) => name === 'cwd')?.value ?? '');
  // The script has the shell expand each answer, so a name from a file must hold nothing that it acts on.
  return (await componentNames(cwd, env).catch(() => [])).filter(
    (name) => name.startsWith(current) && /^[\w@./-]+$/.test(name),
  );
}

async function componentNames(cwd: string, env: Env): Promise<string[]> {
  return withHost({ cwd, env, trace: () => undefined }, async (host) => [
    ...(await loadCatalog(new Checkout(connect(host)), readSettings(env), [])).byName.keys(),
  ]);
}
