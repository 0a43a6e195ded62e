import type { Catalog } from '../../compute/config/catalog.js';
import { asGitPath } from '../../compute/decide/path-list.js';
import { explainComponent } from '../../compute/report/explain-component.js';
import { explainPath, type Subject } from '../../compute/report/explain-path.js';
import { analyse } from '../../gather/analyse.js';
import { PathSet } from '../../model/paths/path-set.js';
import { failure } from '../../model/problems/diagnostic.js';
import { nearest, suggest } from '../../model/problems/suggest.js';
import type { Call, Command } from '../command.js';
import { componentNamed, givenBy, openCatalog } from '../inputs.js';
import { screenOf } from '../screen.js';

export const run: Command = async (call) => {
  const { services, terminal, operands } = call;
  const [word = ''] = operands;
  // A path's answer needs no base, and so no network.
  const { catalog, checkout, problems } = await openCatalog(call);
  const files = await checkout.files();
  const name = catalog.byName.has(word) ? word : componentOfPackage(word, catalog, files);
  if (name !== undefined) {
    terminal.show(await aboutComponent(name, call));
  } else {
    const subject = subjectOf(word, services.cwd, files, catalog);
    terminal.warn(problems);
    terminal.show(explainPath(subject, catalog, screenOf(call)));
  }
};

/** A package's name stands for its component, unless it is a path too, or has several. */
function componentOfPackage(word: string, { components }: Catalog, files: PathSet): string | undefined {
  const [only, another] = components.filter(({ instance }) => instance?.package === word);
  return another || files.has(word) || files.startingWith(`${word}/`).length > 0 ? undefined : only?.name;
}

async function aboutComponent(name: string, call: Call): Promise<string> {
  const analysis = await analyse(call.services, await givenBy(call));
  const { facts, outcome, cache, settings, problems } = analysis;
  const component = componentNamed(name, facts.catalog);
  const decision = outcome.decisions.get(component);
  if (!decision) throw new Error(`Nothing was decided for ${name}`);
  if (component.pure) await cache.hashes.add([component]).catch(() => undefined);
  const lookUp = {
    store: settings.cache.kind,
    hash: cache.hashes.known.get(component)?.hash,
    fault: cache.fault,
  };
  call.terminal.warn(problems);
  return explainComponent(decision, analysis, lookUp, screenOf(call));
}

/** A file need not exist, as it may be deleted or yet to come; but a bare word is more likely a misspelt name. */
function subjectOf(word: string, cwd: string, all: PathSet, { byName }: Catalog): Subject {
  const path = asGitPath(word, cwd);
  if (word === '' || path === '..' || path.startsWith('../')) {
    throw failure(`"${word}" is no path inside ${cwd}`, 'Paths start from that folder; -C changes it.');
  }
  const found = all.has(path) ? [path] : all.startingWith(path === '' ? '' : `${path}/`);
  const isLikeName =
    !word.includes('/') && (!word.includes('.') || nearest(word, byName.keys()) !== undefined);
  if (found.length === 0 && isLikeName) {
    const hint = `${suggest(word, byName.keys())} For a file that does not exist, write ./${word}`;
    throw failure(`There is no component or file "${word}"`, hint);
  }
  const files = PathSet.of(
    found.length > 0 ? found : [word.endsWith('/') ? `${path}/new-file` : path],
    all.submodules,
  );
  return { path: path || '.', files, exists: found.length > 0 };
}
