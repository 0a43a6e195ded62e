import { readSettings } from '../../compute/config/settings.js';
import { installTable } from '../../edge/cache/dynamodb-table.js';
import type { Command } from '../command.js';

export const run: Command = async ({ services: { env }, terminal }) => {
  const { table } = readSettings(env).cache;
  const { created, warnings } = await installTable({ table, env });
  terminal.warn(warnings);
  terminal.say(created ? `Created the table ${table}.` : `The table ${table} is already there.`);
};
