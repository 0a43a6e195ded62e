import { Graph } from '../../model/graph/graph.js';
import { groupBy } from '../../model/graph/multimap.js';
import type { Env } from '../../model/pipeline/expand.js';
import { everyStep, keyOf } from '../../model/pipeline/step.js';
import { MonofoError, throwIfErrors } from '../../model/problems/diagnostic.js';
import { below, errorAt, isError, type Problem, warningAt } from '../../model/problems/problem.js';
import { shortList, suggest } from '../../model/problems/suggest.js';
import { affectedByLinks, circlesOf, orderingLinks } from './affected-by.js';
import type { Component, Written } from './component.js';
import { baseEnv, joinEnv, scopeAfter } from './env-scope.js';
import { describeLink, type Link } from './link.js';
import { hashMentionedVariables, linkMentionedHashes } from './mentioned-env.js';
import { namesIn, type Rules } from './rules.js';
import { matchArtifacts, type Supply } from './supply.js';
import { variableSuffix } from './switches.js';

/** All components, checked against each other. */
export interface Catalog {
  /** In dependency order. */
  components: Component[];
  byName: Map<string, Component>;
  graph: Graph;
  /** Those that give an order. */
  links: Link[];
  /** Every `affected_by` link, those within a circle too. */
  affects: Link[];
  supply: Supply;
  rules: Rules;
  /** The job's own variables. */
  env: Env;
  /** Those, with every component's `env` on top: what steps get when nothing is skipped. */
  scope: Env;
}

/** Throws MonofoError with every problem so far, if any is an error. */
export function buildCatalog(
  read: readonly Component[],
  rules: Rules,
  env: Env,
  problems: Problem[],
): Catalog {
  // A file that could not be read may be what the others refer to.
  const isIncomplete = problems.some((problem) => isError(problem) && !problem.place?.path);
  hashMentionedVariables(read);
  linkMentionedHashes(read);
  const unknown: Problem[] = [];
  const isKnown = nameChecker(read, unknown);
  const affects = affectedByLinks(read, isKnown, unknown);
  const circles = circlesOf(affects.filter(({ isFromRoot }) => !isFromRoot));
  const found = read.map((one) => ({ ...one, circle: circles.get(one.name) ?? [] }));
  const byName = indexByName(found, problems);
  const named = [
    ...found.flatMap(({ name: to, dependsOn }) =>
      dependsOn
        .filter((one) => isKnown(one))
        .map(({ text, place }): Link => ({ from: text, to, kind: 'depends_on', place })),
    ),
    ...affects,
  ];
  for (const { name, keywords } of namesIn(rules)) isKnown(name, keywords);
  const scopeOf = (components: readonly Component[]) =>
    scopeAfter({ ...env, ...baseEnv() }, [joinEnv(components.map(({ running }) => running.env))]);

  // Artifacts' names give the order, and may hold variables whose values depend on the order.
  const guess = scopeOf(found);
  const first = relate(found, byName, named, guess);
  const scope = scopeOf(first.components);
  const isSettled =
    first.components.length === 0 || Object.keys(guess).every((name) => scope[name] === guess[name]);
  const { references, cycles, ...relations } = isSettled ? first : relate(found, byName, named, scope);

  for (const problem of [...references, ...unknown])
    problems.push(isIncomplete ? perhapsDueToOthers(problem) : problem);
  for (const problem of cycles) problems.push(problem);
  warnOfSharedVariables(byName.values(), problems);
  throwIfErrors(problems);
  return {
    ...relations,
    affects,
    byName,
    rules,
    env,
    scope: isSettled ? scope : scopeOf(relations.components),
  };
}

/** How the components refer to each other, and their order. With a cycle, no component is in it. */
function relate(
  found: readonly Component[],
  byName: Map<string, Component>,
  named: readonly Link[],
  scope: Env,
) {
  const references: Problem[] = [];
  const supply = matchArtifacts(found, scope, references);
  const needs = supply.needs.map(({ produced, expected: { component, name, place } }): Link => {
    return { from: produced.component.name, to: component.name, kind: 'expects', artifact: name, place };
  });
  const links = orderingLinks([...needs, ...named], byName);
  const graph = new Graph(byName.keys(), links);
  const cycles: Problem[] = [];
  const components = orderOf(graph, links, cycles).flatMap((name) => byName.get(name) ?? []);
  return { components, graph, links, supply, references, cycles };
}

/** Tells whether a name is a component's, and reports one that is not. */
function nameChecker(components: readonly Component[], problems: Problem[]) {
  const names = new Set(components.map(({ name }) => name));
  return ({ text, place }: Written, keywords: string[] = []) => {
    if (names.has(text)) return true;
    const hint = keywords.includes(text)
      ? `Write "${text}" alone, not in a list.`
      : (stepKeyHint(text, components) ?? suggest(text, [...keywords, ...names]));
    problems.push(errorAt(place, `There is no component "${text}"`, hint));
    return false;
  };
}

function stepKeyHint(text: string, components: readonly Component[]): string | undefined {
  const owner = components.find(({ running }) =>
    everyStep(running.steps).some((step) => keyOf(step) === text),
  );
  return owner && `That is a step's key. Did you mean its component, "${owner.name}"?`;
}

function perhapsDueToOthers(problem: Problem): Problem {
  return isError(problem) ? { ...problem, hint: 'It may be in a file that could not be read.' } : problem;
}

function indexByName(components: readonly Component[], problems: Problem[]): Map<string, Component> {
  const byName = new Map<string, Component>();
  for (const component of components) {
    const { name, place, file, instance } = component;
    const first = byName.get(name);
    if (!first) {
      byName.set(name, component);
      continue;
    }
    const [other, hint] =
      first.instance && instance && first.file === file
        ? [first.instance.dir, 'Tell them apart with name: "{{each.id}}", and likewise in step keys.']
        : [first.file, 'Give one of them another "name".'];
    problems.push(errorAt(below(place, 'name'), `The name "${name}" is already taken by ${other}`, hint));
  }
  return byName;
}

function orderOf(graph: Graph, links: readonly Link[], problems: Problem[]): string[] {
  try {
    return graph.order();
  } catch (error) {
    if (!(error instanceof MonofoError)) throw error;
  }
  const outgoing = groupBy(links, ({ from }) => from);
  for (const path of graph.cycles()) {
    const edges = path.flatMap(
      (name, index) => outgoing.get(name)?.find(({ to }) => to === path[index + 1]) ?? [],
    );
    const reasons = edges.map((edge) => `\n    ${describeLink(edge)} (${edge.place.source.file})`).join('');
    const message = `Components wait for each other: ${path.join(' → ')}${reasons}`;
    problems.push(errorAt(edges.at(-1)?.place, message, 'Remove one of these links.'));
  }
  return [];
}

function warnOfSharedVariables(components: Iterable<Component>, problems: Problem[]): void {
  for (const [suffix, sharers] of groupBy(components, ({ name }) => variableSuffix(name))) {
    const isReserved = suffix === 'ALL' || suffix === 'ONLY';
    if (sharers.length === 1 && !isReserved) continue;
    const names = shortList(sharers.map(({ name }) => name));
    const message = isReserved
      ? `PIPELINE_RUN_${suffix} has its own meaning, so it cannot force ${names}`
      : `PIPELINE_RUN_${suffix} and PIPELINE_NO_RUN_${suffix} stand for several components: ${names}`;
    const place = sharers.at(-1)?.place;
    problems.push(warningAt(place && below(place, 'name'), message, 'Choose another name.'));
  }
}
