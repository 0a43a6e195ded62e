import { hashComponents } from '../../compute/decide/hash.js';
import type { Command } from '../command.js';
import { componentNamed, openCatalog } from '../inputs.js';

export const run: Command = async (call) => {
  const { catalog, checkout, settings, problems } = await openCatalog(call);
  const component = componentNamed(call.operands[0] ?? '', catalog);
  const hashes = hashComponents([component], catalog, await checkout.hashedTree(settings.inBuildkite));
  call.terminal.warn(problems);
  call.terminal.result(`${hashes.get(component) ?? ''}\n`);
};
