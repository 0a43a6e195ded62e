import { groupBy } from '../../model/graph/multimap.js';
import type { Edge } from '../../model/graph/graph.js';
import { clusters } from '../../model/graph/walk.js';
import { expandBraces } from '../../model/paths/glob.js';
import { below, errorAt, type Problem } from '../../model/problems/problem.js';
import { shortList } from '../../model/problems/suggest.js';
import { allowsBranch } from './branch-filter.js';
import type { Component, Written } from './component.js';
import { checkedPattern } from './fields.js';
import type { Link } from './link.js';

/** Every link along which a change spreads: written, matched by a glob, or filled in by `for_each`. */
export function affectedByLinks(
  components: readonly Component[],
  isKnown: (name: Written) => boolean,
  problems: Problem[],
): Link[] {
  const names = new Set(components.map(({ name }) => name));
  return components.flatMap(
    ({ name: to, place: section, affectedBy: { written, packages, rootPackages } }) => {
      const link = { to, kind: 'affected_by' } as const;
      const named = new Map<string, Link>();
      for (const entry of written) {
        const { text, place } = entry;
        if (names.has(text) || !/^!|[*{]/.test(text)) {
          if (isKnown(entry)) named.set(text, { ...link, from: text, place });
        } else if (text.startsWith('!')) {
          for (const from of namesMatching({ text: text.slice(1), place }, names, problems))
            named.delete(from);
        } else {
          for (const from of namesMatching(entry, names, problems)) named.set(from, { ...link, from, place });
        }
      }
      const implied = { ...link, place: below(section, 'for_each'), isImplied: true } as const;
      return [
        ...named.values(),
        ...packages.map((from): Link => ({ ...implied, from })),
        ...rootPackages.map((from): Link => ({ ...implied, from, isFromRoot: true })),
      ].filter(({ from }) => from !== to);
    },
  );
}

/** As in a branch filter, `*` is any text. A glob that matches nothing is a misspelt name. */
function namesMatching(glob: Written, names: ReadonlySet<string>, problems: Problem[]): string[] {
  const patterns = checkedPattern(glob, problems, () => expandBraces(glob.text));
  const found = patterns ? [...names].filter((name) => allowsBranch(patterns, name)) : [];
  if (patterns && found.length === 0)
    problems.push(
      errorAt(glob.place, `"${glob.text}" matches no component`, `There are: ${shortList([...names])}.`),
    );
  return found;
}

/** For each name that the edges lead back to, the sorted names of its circle. */
export function circlesOf(edges: readonly Edge[]): Map<string, string[]> {
  const incoming = groupBy(edges, ({ to }) => to);
  const circles = clusters(incoming.keys(), (name) => (incoming.get(name) ?? []).map(({ from }) => from));
  return new Map(
    circles
      .filter(({ length }) => length > 1)
      .flatMap((circle) => circle.sort().map((name) => [name, circle])),
  );
}

/**
 * The links that give an order. Those within a circle of `affected_by` cannot. Nobody wrote a link to what the root
 * depends on, so such a link also gives way wherever it would close a cycle of any kind.
 */
export function orderingLinks(links: readonly Link[], byName: ReadonlyMap<string, Component>): Link[] {
  const isInside = ({ from, to }: Link, circleOf: (name: string) => readonly string[] | undefined) =>
    Boolean(circleOf(to)?.length) && circleOf(to) === circleOf(from);
  const kept = links.filter(
    (link) => link.kind !== 'affected_by' || !isInside(link, (name) => byName.get(name)?.circle),
  );
  if (!kept.some(({ isFromRoot }) => isFromRoot)) return kept;
  const cycles = circlesOf(links);
  return kept.filter((link) => !link.isFromRoot || !isInside(link, (name) => cycles.get(name)));
}
