import { Hashes } from '../../gather/hashes.js';
import { assertHeadIsBuilt } from '../../gather/head.js';
import type { Command } from '../command.js';
import { componentNamed, openCatalog } from '../inputs.js';

export const run: Command = async (call) => {
  const { catalog, checkout, settings, problems } = await openCatalog(call);
  await assertHeadIsBuilt(call.services, settings);
  const component = componentNamed(call.operands[0] ?? '', catalog);
  const hashes = new Hashes(checkout, catalog, settings.inBuildkite);
  await hashes.add([component]);
  call.terminal.warn(problems);
  call.terminal.result(`${hashes.known.get(component)?.hash ?? ''}\n`);
};
