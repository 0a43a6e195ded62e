import { groupBy } from '../../model/graph/multimap.js';
import { locate } from '../../model/problems/diagnostic.js';
import { below, type Place } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { describeLink, type Link } from '../config/link.js';
import { inputPatterns } from '../decide/inputs.js';
import type { Facts, Outcome } from '../decide/outcome.js';
import { type Change, describeReason, type Reason } from '../decide/reason.js';
import { type Cell, dim, more, type Page } from './page.js';
import { counted } from './text.js';

/** One step from cause to effect, and where a file says so. */
export interface Cause {
  text: string;
  place?: Place | undefined;
}

const MOST_CAUSES = 12;
const LINK_KINDS = { affected: 'affected_by', required: 'depends_on', needed: 'expects' } as const;
const KEYS: Partial<Record<Reason['kind'], string>> = {
  branch: 'branches',
  always: 'matches',
  'on-request': 'matches',
  'new-folder': 'for_each',
};

/** The chain that ends in a component's reason, first cause first. */
export function causesOf(component: Component, reason: Reason, facts: Facts, outcome: Outcome): Cause[] {
  const [{ catalog }, { changes }] = [facts, outcome];
  const links = groupBy(
    new Set([...catalog.links, ...catalog.affects]),
    ({ kind, from, to }) => `${kind}\0${from}\0${to}`,
  );
  const chain: Cause[] = [];
  while (reason.kind === 'affected' || reason.kind === 'required' || reason.kind === 'needed') {
    const other = catalog.byName.get(reason.by);
    const [from, to] = reason.kind === 'affected' ? [reason.by, component.name] : [component.name, reason.by];
    chain.push(linkCause(component, reason, links.get(`${LINK_KINDS[reason.kind]}\0${from}\0${to}`) ?? []));
    // A change spreads whether or not its component runs; only one that runs pulls others in.
    const next: Reason | undefined =
      other && (reason.kind === 'affected' ? changes.get(other) : outcome.decisions.get(other)?.reason);
    if (!other || !next) return chain.reverse();
    [component, reason] = [other, next];
  }
  return [...firstCause(component, reason, catalog), ...chain.reverse()];
}

function linkCause(
  { name, circle }: Component,
  reason: Reason & { by: string },
  links: readonly Link[],
): Cause {
  const link = links.find(({ artifact }) => reason.kind !== 'needed' || artifact === reason.artifact);
  if (!link || (reason.kind === 'affected' && circle.includes(reason.by)))
    return { text: `${name} and ${reason.by} depend on each other, and so change together` };
  const text =
    reason.kind === 'needed'
      ? `${reason.by} needs ${reason.artifact} from ${name}, and no build can supply it`
      : describeLink(link);
  return { text, place: link.place };
}

function firstCause(component: Component, reason: Reason, catalog: Catalog): Cause[] {
  const { name, place } = component;
  if (reason.kind !== 'changed') {
    const key = KEYS[reason.kind];
    return [{ text: `${name}: ${describeReason(reason)}`, place: key ? below(place, key) : undefined }];
  }
  const others = reason.count > 1 ? ` (as did ${counted(reason.count - 1, 'other file')} of ${name})` : '';
  const match = matchOf(component, reason, catalog);
  return [{ text: `${reason.file} changed${others}` }, { ...match, text: `it ${match.text}` }];
}

/** How a changed file belongs to a component. */
export function matchOf(component: Component, change: Change & { kind: 'changed' }, catalog: Catalog): Cause {
  const lists = inputPatterns(component, catalog);
  const pattern = lists.flat().find(({ text }) => text === change.pattern);
  if (!pattern) return { text: `is one of the files that define ${component.name}` };
  const text = catalog.rules.runAllOn.includes(pattern)
    ? `matches "${pattern.text}" in run_all_on, which changes ${component.name} with all the others`
    : `matches the pattern "${pattern.text}" of ${component.name}`;
  return { text, place: pattern.place };
}

/** "pipeline.api.yml:3" */
export function describePlace(place: Place | undefined): string {
  if (!place) return '';
  const { file, line } = locate(place);
  return `${file}:${line}`;
}

/** Each cause on a line, numbered unless there is a bullet, with its place below. */
export function addCauses(page: Page, causes: readonly Cause[], bullet?: string): void {
  const room = page.room(causes.length, MOST_CAUSES);
  const rowsOf = ({ text, place }: Cause, index: number): Cell[][] => [
    [dim(bullet ?? (causes.length > 1 ? `${index + 1}.` : '·')), text],
    ...(place ? [['', dim(describePlace(place))]] : []),
  ];
  // The last link is the one nearest to the question.
  const isShown = (index: number) => index < room - 1 || index === causes.length - 1;
  const rows = causes.flatMap((cause, index) =>
    isShown(index) ? rowsOf(cause, index) : index === room - 1 ? [['', more(causes.length - room)]] : [],
  );
  page.table(rows, '  ');
}
