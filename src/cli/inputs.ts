import type { Catalog } from '../compute/config/catalog.js';
import type { Component } from '../compute/config/component.js';
import type { RawFile } from '../compute/config/document.js';
import { readSettings } from '../compute/config/settings.js';
import { readPathList } from '../compute/decide/path-list.js';
import { readNamed } from '../edge/disk.js';
import type { Given } from '../gather/base.js';
import { loadCatalog } from '../gather/catalog.js';
import { Checkout } from '../gather/checkout.js';
import { failure } from '../model/problems/diagnostic.js';
import type { Problem } from '../model/problems/problem.js';
import { suggest } from '../model/problems/suggest.js';
import type { Call } from './command.js';

// What several commands take from their call.

/** A file that the command line names; `-` is stdin. */
export async function readNamedFile(file: string, { services, terminal }: Call): Promise<RawFile> {
  return file === '-'
    ? { file: 'stdin', bytes: await terminal.input() }
    : { file, bytes: readNamed(services.cwd, file) };
}

export async function givenBy(call: Call): Promise<Given> {
  const { values } = call;
  const list = values.get('changed-files');
  return {
    base: values.get('base'),
    baseBuild: values.get('base-build'),
    branch: values.get('branch'),
    changedFiles: list === undefined ? undefined : readPathList((await readNamedFile(list, call)).bytes),
  };
}

/** The components alone, for commands that need no base. */
export async function openCatalog({ services }: Call) {
  const settings = readSettings(services.env);
  const checkout = new Checkout(services);
  const problems: Problem[] = [];
  return { settings, checkout, problems, catalog: await loadCatalog(checkout, settings, problems) };
}

export function componentNamed(name: string, { byName }: Catalog): Component {
  const component = byName.get(name);
  if (component) return component;
  throw failure(`There is no component "${name}"`, suggest(name, byName.keys()));
}
