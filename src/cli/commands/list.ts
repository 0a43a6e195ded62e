import { matchingFiles } from '../../compute/decide/hash.js';
import type { Command } from '../command.js';
import { componentNamed, openCatalog } from '../inputs.js';

export const run: Command = async (call) => {
  const { catalog, checkout, settings, problems } = await openCatalog(call);
  const component = componentNamed(call.operands[0] ?? '', catalog);
  const files = (await checkout.tree)
    ? (await checkout.hashedTree(settings.inBuildkite)).files
    : await checkout.files();
  call.terminal.warn(problems);
  call.terminal.result(`${matchingFiles(component, catalog, files).join('\n')}\n`);
};
