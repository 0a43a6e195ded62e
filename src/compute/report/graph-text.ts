import { groupBy } from '../../model/graph/multimap.js';
import { describeLink } from '../config/link.js';
import { describeCriticalPath, describeWeight } from './graph-captions.js';
import type { GraphNode, GraphView } from './graph-view.js';
import { NO_BASE_BUILD } from './local-runs.js';
import { type Cell, dim, more, Page, type Screen } from './page.js';

const MOST_IN_LAYER = 8;
const MOST_PARENTS = 3;
const MOST_LINKS = 20;

/** One line for each component, in layers from the top down. */
export function graphText(view: GraphView, screen: Screen): string {
  const page = new Page(screen);
  const { nodes, unit, criticalPath, between } = view;
  const critical = new Set(criticalPath.components);
  const named = new Set(between?.names);
  const rank = ({ name, run }: GraphNode) => (named.has(name) || critical.has(name) ? 0 : run ? 1 : 2);
  const cellsOf = ({ name, run, isLocal, weight, isEstimated, parents }: GraphNode): Cell[] => [
    {
      text: `${isLocal ? '◐' : run ? '●' : '○'} ${name}${critical.has(name) ? ' *' : ''}`,
      tone: isLocal ? 'yellow' : run ? 'green' : undefined,
    },
    dim(`${isEstimated ? '~' : ''}${describeWeight(weight, unit)}`),
    parents.length === 0 ? '' : '←',
    page.names(parents, MOST_PARENTS),
  ];

  const layers = [...groupBy(nodes, ({ layer }) => layer)].sort(([a], [b]) => a - b);
  const digits = String(layers.length).length;
  page.table(
    layers.flatMap(([layer, members]) => {
      const room = page.room(members.length, MOST_IN_LAYER);
      const chosen = new Set(members.toSorted((a, b) => rank(a) - rank(b)).slice(0, room));
      const rows = members.filter((node) => chosen.has(node)).map(cellsOf);
      if (room < members.length) rows.push([more(members.length - room)]);
      return rows.map((cells, index) => {
        const number = (index === 0 ? String(layer) : '').padStart(digits);
        return [dim(`${number} ${bracket(index, rows.length)}`), ...cells];
      });
    }),
  );

  const estimate = nodes.some(({ isEstimated }) => isEstimated) ? '  ~ estimated' : '';
  page.gap().text(`● runs  ○ skipped  * critical path  ← comes after${estimate}`, 'dim');
  if (nodes.some(({ isLocal }) => isLocal)) page.table([[{ text: '◐', tone: 'yellow' }, NO_BASE_BUILD]]);
  if (critical.size > 0) {
    page.gap().text(describeCriticalPath(view), 'bold');
    page.table([[criticalPath.components.join(' → ')]], '  ');
  }
  if (between) addBetween(page, between, view);
  return page.toString();
}

function bracket(index: number, count: number): string {
  if (index === 0) return count === 1 ? '─' : '┬';
  return index === count - 1 ? '└' : '├';
}

function addBetween(page: Page, between: NonNullable<GraphView['between']>, { links }: GraphView): void {
  const { names, chain, sharedUpstream } = between;
  const steps = chain.flatMap(
    (name, index) => links.find(({ from, to }) => from === name && to === chain[index + 1]) ?? [],
  );
  page.gap();
  if (steps.length === 0) page.text(`Neither ${names.join(' nor ')} comes before the other.`, 'bold');
  else page.text(`Shortest chain: ${chain.join(' → ')}`, 'bold');
  page.list(steps, MOST_LINKS, (link) => [describeLink(link)]);
  page.gap().text(`Nearest shared upstream: ${page.names(sharedUpstream, MOST_IN_LAYER) || 'none'}`, 'bold');
}
