import { readSettings } from '../../compute/config/settings.js';
import { describeBase } from '../../compute/report/decisions.js';
import { findBase } from '../../gather/base.js';
import { Checkout } from '../../gather/checkout.js';
import { failure } from '../../model/problems/diagnostic.js';
import type { Command } from '../command.js';

export const run: Command = async ({ services, terminal, values }) => {
  const given = { base: values.get('base'), branch: values.get('branch') };
  const { choice } = await findBase(new Checkout(services), readSettings(services.env), given);
  if (choice.base?.commit === undefined) throw failure(`There is no base: ${choice.why}`);
  services.trace(`Base: ${describeBase(choice)}`);
  terminal.result(`${choice.base.commit}\n`);
};
