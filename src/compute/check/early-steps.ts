import { groupBy } from '../../model/graph/multimap.js';
import { clusters } from '../../model/graph/walk.js';
import { fieldsOf } from '../../model/pipeline/step.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import { textOf } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';
import type { Artifact } from '../config/supply.js';
import type { Layout } from '../merge/layout.js';
import type { StepNode } from '../merge/step-node.js';
import { waitsOf } from '../merge/waits.js';
import { nameOfStep } from './steps.js';

/** Steps that can start before an artifact is there. `expects` orders the files, but only steps wait. */
export function earlySteps(layout: Layout, { supply }: Catalog): Problem[] {
  const jobs = groupBy(
    layout.all.filter(
      ({ kind, isExcluded }) => !isExcluded && ['command', 'trigger', 'unknown'].includes(kind),
    ),
    ({ component }) => component,
  );
  const makers = new Map<Artifact, StepNode[]>();
  for (const { produced } of supply.needs) {
    if (!makers.has(produced)) makers.set(produced, makersOf(produced, jobs.get(produced.component) ?? []));
  }
  const isMadeBefore = madeBefore(layout, makers);

  return supply.needs.flatMap(({ expected, produced }) => {
    const maker = makers.get(produced)?.at(-1);
    const own = jobs.get(expected.component) ?? [];
    // Where some steps name the artifact, the others are taken to do without it.
    const users = orAll(own, ({ step }) => mentions(JSON.stringify(step), expected));
    const early = users.find((node) => !isMadeBefore(node, produced));
    if (!maker || !early) return [];
    const message = `This step can start before ${produced.component.name} has made ${produced.name}`;
    const hint =
      maker.key === undefined
        ? `Give ${nameOfStep(maker)} in ${maker.component.file} a key, and add that to this step's depends_on.`
        : `Add "${maker.key}" to its depends_on.`;
    return warningAt(early.place, message, hint);
  });
}

/** The steps that upload it, as far as their text tells. */
function makersOf(artifact: Artifact, steps: readonly StepNode[]): StepNode[] {
  return orAll(steps, ({ step }) => {
    const { artifact_paths: paths, artifacts } = fieldsOf(step);
    const uploads = [paths ?? artifacts ?? []].flat().flatMap((path) => textOf(path)?.split(';') ?? []);
    const text = JSON.stringify(step);
    return (
      uploads.some((upload) => overlaps(upload, artifact)) ||
      (text.includes('upload') && mentions(text, artifact))
    );
  });
}

function overlaps(upload: string, { name, written }: Artifact): boolean {
  const stem = stemOf(upload);
  return [name, written]
    .map(stemOf)
    .some((other) => stem !== '' && (other.startsWith(stem) || stem.startsWith(other)));
}

function mentions(text: string, { name, written }: Artifact): boolean {
  return [name, written].map(stemOf).some((stem) => stem !== '' && text.includes(stem));
}

/** A path up to its first wildcard. */
function stemOf(path: string): string {
  return path.trim().replace(/^\.\/|[*?[].*|(?<!\$)\{.*/g, '');
}

function orAll<T>(items: readonly T[], test: (item: T) => boolean): T[] {
  const some = items.filter(test);
  return some.length > 0 ? some : [...items];
}

/** One pass over the steps, with a bit for each artifact; a search from each step would be quadratic. */
function madeBefore(layout: Layout, makers: ReadonlyMap<Artifact, StepNode[]>) {
  const bits = new Map([...makers.keys()].map((artifact, index) => [artifact, 1n << BigInt(index)]));
  const made = new Map<StepNode, bigint>();
  for (const [artifact, nodes] of makers) {
    for (const node of nodes) made.set(node, (made.get(node) ?? 0n) | (bits.get(artifact) ?? 0n));
  }
  const earlier = (node: StepNode) => waitsOf(node, layout).map(({ on }) => on);
  for (const node of clusters(layout.all, earlier).flat()) {
    made.set(
      node,
      earlier(node).reduce((all, one) => all | (made.get(one) ?? 0n), made.get(node) ?? 0n),
    );
  }
  return (node: StepNode, artifact: Artifact) => ((made.get(node) ?? 0n) & (bits.get(artifact) ?? 0n)) !== 0n;
}
