import type { PathSet } from '../../model/paths/path-set.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { differenceOfPaths, findChanges } from '../decide/changes.js';
import { describeReason, type Reason } from '../decide/reason.js';
import { addCauses, describePlace, matchOf } from './causes.js';
import { ignoring, nearMisses } from './near-misses.js';
import { dim, Page, type Screen } from './page.js';
import { counted } from './text.js';

const MOST_LISTED = 20;

/** A file, or the files of a folder. */
export interface Subject {
  path: string;
  files: PathSet;
  exists: boolean;
}

/** The components that a change sets off, on whichever branch, and whatever the cache holds. */
export function explainPath({ path, files, exists }: Subject, catalog: Catalog, screen: Screen): string {
  const changes = findChanges(catalog, differenceOfPaths(files, catalog));
  const direct = [...changes].flatMap(([component, change]) =>
    change.kind === 'changed' && component.runs !== 'always' ? [{ component, change }] : [],
  );
  const reached = new Map<Component, Reason>(direct.map(({ component, change }) => [component, change]));
  for (const [component, change] of changes)
    if (change.kind === 'affected' || (change.kind === 'unowned' && component.runs !== 'always'))
      reached.set(component, change);
  addRequired(reached, catalog);

  const page = new Page(screen);
  const what = files.has(path) ? path : `${path}/ (${counted(files.paths.length, 'file')})`;
  page.text(
    `A change to ${what} sets off ${reached.size === 0 ? 'nothing' : counted(reached.size, 'component')}.`,
    'bold',
  );
  if (!exists) page.text('There is no such file now, or git ignores it.', 'yellow');

  if (direct.length > 0) page.gap().text('Directly:');
  page.list(direct, MOST_LISTED, ({ component, change }) => {
    const { place } = matchOf(component, change, catalog);
    const how = place ? `"${change.pattern}" at ${describePlace(place)}` : `${change.file} defines it`;
    return [component.name, how + limitOf(component, change)];
  });
  const onward = [...reached].filter(([, { kind }]) => kind !== 'changed');
  if (onward.length > 0) page.gap().text('Onward:');
  page.list(onward, MOST_LISTED, ([component, reason]) => [
    component.name,
    describeReason(reason) + limitOf(component, reason),
  ]);

  const ignored = files.has(path) ? ignoring(path, catalog) : undefined;
  if (ignored && reached.size === 0) {
    addCauses(page.gap(), [{ text: `"ignore" has "${ignored.text}"`, place: ignored.place }]);
  } else {
    const spared = catalog.components.filter((one) => !changes.has(one) && one.runs !== 'always');
    addCauses(
      page.gap(),
      spared.flatMap((one) => nearMisses(one, catalog, files)),
      '·',
    );
  }
  const always = catalog.components.filter((one) => one.runs === 'always' && !reached.has(one));
  if (always.length > 0) {
    page.gap().table([
      [
        dim('Whatever changes:'),
        page.names(
          always.map(({ name }) => name),
          MOST_LISTED,
        ),
      ],
    ]);
  }
  return page.toString();
}

function addRequired(reached: Map<Component, Reason>, { byName }: Catalog): void {
  for (const [{ name, runs, dependsOn }, { kind }] of reached) {
    if (runs === 'on-request' && kind !== 'required') continue;
    for (const { text } of dependsOn) {
      const required = byName.get(text);
      if (required && !reached.has(required)) reached.set(required, { kind: 'required', by: name });
    }
  }
}

function limitOf({ branches, runs }: Component, { kind }: Reason): string {
  if (runs === 'on-request' && kind !== 'required') return ' (only on request)';
  return branches.length > 0 ? ` (branches: ${branches.join(' ')})` : '';
}
