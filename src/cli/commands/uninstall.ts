import { readSettings } from '../../compute/config/settings.js';
import { uninstallTable } from '../../edge/cache/dynamodb-table.js';
import { failure } from '../../model/problems/diagnostic.js';
import type { Command } from '../command.js';

export const run: Command = async ({ services: { env }, terminal, switches }) => {
  const { table } = readSettings(env).cache;
  if (terminal.isInteractive && !switches.has('yes')) {
    const answer = await terminal.ask(
      `Remove the table ${table}, with the cache of every pipeline that uses it? [y/N] `,
    );
    if (!/^y(es)?$/i.test(answer.trim())) throw failure(`Kept the table ${table}`);
  }
  const { removed } = await uninstallTable({ table, env });
  terminal.say(removed ? `Removed the table ${table}.` : `There is no table ${table}.`);
};
