import { append, groupBy } from '../../model/graph/multimap.js';
import { expandBraces } from '../../model/paths/glob.js';
import { PathSet } from '../../model/paths/path-set.js';
import { type Env, expand } from '../../model/pipeline/expand.js';
import { InputError } from '../../model/problems/input-error.js';
import { errorAt, type Place, type Problem, warningAt } from '../../model/problems/problem.js';
import { shortList, suggest } from '../../model/problems/suggest.js';
import { artifactName, covered, isPhony } from './artifact.js';
import type { Component, Written } from './component.js';
import { checkedPattern } from './fields.js';

/** One entry of `produces` or `expects`. */
export interface Artifact {
  /** With variables expanded. */
  name: string;
  written: string;
  component: Component;
  place: Place;
}

/** Who makes each artifact, and who takes it. */
export interface Supply {
  /** What each component produces, phony ones left out. */
  products: Map<Component, Artifact[]>;
  /** Each `expects`, once for each of its producers. */
  needs: { expected: Artifact; produced: Artifact }[];
  /** By an artifact's name, the components whose artifacts may be the same files, its own included. */
  makers: Map<string, Component[]>;
}

export function matchArtifacts(components: readonly Component[], env: Env, problems: Problem[]): Supply {
  const artifactsIn = (list: 'produces' | 'expects') =>
    components.flatMap((component) =>
      component[list].flatMap((written) => readArtifact(written, component, env, problems) ?? []),
    );
  const [produced, expected] = [artifactsIn('produces'), artifactsIn('expects')];
  const producers = groupBy(produced, ({ name }) => name);
  const overlaps = overlapsAmong([...produced, ...expected]);
  const overlapping = (name: string) =>
    (overlaps.get(name) ?? []).flatMap((other) => producers.get(other) ?? []);

  const needs = expected.flatMap((wanted) => {
    const isOthers = ({ component }: Artifact) => component !== wanted.component;
    const exact = producers.get(wanted.name) ?? [];
    const found = [exact.filter(isOthers), overlapping(wanted.name).filter(isOthers), exact].find(
      (candidates) => candidates.length > 0,
    );
    if (!found) {
      problems.push(
        errorAt(wanted.place, `Nothing produces "${wanted.name}"`, suggest(wanted.name, producers.keys())),
      );
    }
    return (found ?? []).map((artifact) => ({ expected: wanted, produced: artifact }));
  });

  const makers = new Map<string, Component[]>();
  for (const [name, artifacts] of producers) {
    const owners = new Set(artifacts.map(({ component }) => component));
    if (owners.size > 1) {
      const message = `"${name}" has several producers: ${shortList([...owners].map((owner) => owner.name))}`;
      problems.push(
        warningAt(artifacts.at(-1)?.place, message, 'All are ordered first. Give each its own name.'),
      );
    }
    makers.set(name, [...new Set([...owners, ...overlapping(name).map(({ component }) => component)])]);
  }
  const real = produced.filter(({ name }) => !isPhony(name));
  return { products: groupBy(real, ({ component }) => component), needs, makers };
}

function readArtifact(written: Written, component: Component, env: Env, problems: Problem[]) {
  const { text, place } = written;
  try {
    const name = artifactName(expand(text, env));
    return (
      checkedPattern(written, problems, () => expandBraces(name)) && { name, written: text, component, place }
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    problems.push(errorAt(place, `Cannot expand "${text}": ${error.message}`, 'Write $$ for a plain $.'));
    return undefined;
  }
}

/** For each name, the others that it covers as a folder or glob, or that cover it. */
function overlapsAmong(artifacts: readonly Artifact[]): Map<string, string[]> {
  const names = PathSet.of(artifacts.map(({ name }) => name));
  const overlaps = new Map<string, string[]>();
  for (const name of names.paths) {
    for (const other of covered(name, names)) {
      if (isPhony(name) !== isPhony(other)) continue;
      append(overlaps, name, other);
      append(overlaps, other, name);
    }
  }
  return overlaps;
}
