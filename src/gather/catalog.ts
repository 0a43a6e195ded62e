import { monofoCalls } from '../compute/check/monofo-calls.js';
import { buildCatalog, type Catalog } from '../compute/config/catalog.js';
import { extraDocuments } from '../compute/config/extra.js';
import { outsideInputs } from '../compute/config/outside-inputs.js';
import type { Settings } from '../compute/config/settings.js';
import { pathToRoot } from '../model/paths/outside.js';
import { errorAt, isError, type Problem } from '../model/problems/problem.js';
import { absentSubmodules } from './absent-submodules.js';
import type { Checkout } from './checkout.js';
import { ComponentReader } from './components.js';

/** Every component, from files and from `extra`. Throws MonofoError with every problem, if any is an error. */
export async function loadCatalog(
  checkout: Checkout,
  settings: Settings,
  problems: Problem[],
  extra?: () => Promise<unknown>,
): Promise<Catalog> {
  const reader = await ComponentReader.open(checkout, problems);
  const components = await reader.discover(settings);
  for (const document of extra ? extraDocuments(await extra(), problems) : []) {
    components.push(...(await reader.read(document)));
  }
  problems.push(...(await absentSubmodules(checkout)));
  // An empty pipeline would pass every build.
  if (components.length === 0 && !problems.some(isError)) {
    const up = pathToRoot(await checkout.services.git.folderInRepository());
    const move = up ? `To run at the repository's root, add -C ${up}` : 'To run in another folder, add -C.';
    const hint = `Run "monofo-ts init", or add a "monorepo:" section to a file that matches ${settings.fileGlob}. ${move}`;
    problems.push(errorAt(undefined, `There are no components in ${checkout.services.cwd}`, hint));
  }
  problems.push(...monofoCalls(components));
  checkout.outsideInputs = outsideInputs(components);
  return buildCatalog(components, reader.rules, settings.env, problems);
}
