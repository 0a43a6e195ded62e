import { readSettings } from '../../compute/config/settings.js';
import { describeBase } from '../../compute/report/decisions.js';
import { findBase } from '../../gather/base.js';
import { findBranches } from '../../gather/branches.js';
import { Checkout } from '../../gather/checkout.js';
import { HistoryReader } from '../../gather/history.js';
import { failure } from '../../model/problems/diagnostic.js';
import type { Command } from '../command.js';

export const run: Command = async ({ services, terminal, values }) => {
  const settings = readSettings(services.env);
  const branches = await findBranches(services, settings, values.get('branch'));
  const history = new HistoryReader(new Checkout(services), settings, branches);
  const choice = await findBase(services, settings, branches, { base: values.get('base') }, history);
  if (choice.base?.commit === undefined) throw failure(`There is no base: ${choice.why}`);
  services.trace(`Base: ${describeBase(choice)}`);
  terminal.result(`${choice.base.commit}\n`);
};
