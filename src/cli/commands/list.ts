import { matchingFiles } from '../../compute/decide/hash.js';
import { changedPaths } from '../../gather/changed-files.js';
import type { Command } from '../command.js';
import { componentNamed, openCatalog } from '../inputs.js';

export const run: Command = async (call) => {
  const { catalog, checkout, settings, problems } = await openCatalog(call);
  const component = componentNamed(call.operands[0] ?? '', catalog);
  const files = (await checkout.tree)
    ? (await checkout.hashedTree(settings.inBuildkite)).files
    : await checkout.files();
  const changed = call.switches.has('changed') ? await changedPaths(checkout, settings, problems) : undefined;
  const listed = matchingFiles(component, catalog, files).filter((file) => changed?.has(file) ?? true);
  const end = call.switches.has('null') ? '\0' : '\n';
  call.terminal.warn(problems);
  call.terminal.result(listed.map((file) => file + end).join(''));
};
