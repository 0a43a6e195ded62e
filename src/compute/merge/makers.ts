import { fieldsOf } from '../../model/pipeline/step.js';
import { listOf, textOf } from '../../model/yaml/value.js';
import type { Artifact } from '../config/supply.js';
import type { StepNode } from './step-node.js';

type Named = Pick<Artifact, 'name' | 'written'>;

/** The steps that upload it, as far as their text tells. */
export function makersOf(artifact: Named, steps: readonly StepNode[]): StepNode[] {
  return orAll(steps, ({ step }) => {
    const { artifact_paths: paths, artifacts } = fieldsOf(step);
    const uploads = listOf(paths ?? artifacts).flatMap((path) => textOf(path)?.split(';') ?? []);
    const text = JSON.stringify(step);
    return (
      uploads.some((upload) => overlaps(upload, artifact)) ||
      (text.includes('upload') && mentions(text, artifact))
    );
  });
}

function overlaps(upload: string, { name, written }: Named): boolean {
  const stem = stemOf(upload);
  return [name, written]
    .map(stemOf)
    .some((other) => stem !== '' && (other.startsWith(stem) || stem.startsWith(other)));
}

export function mentions(text: string, { name, written }: Named): boolean {
  return [name, written].map(stemOf).some((stem) => stem !== '' && text.includes(stem));
}

/** A path up to its first wildcard. */
function stemOf(path: string): string {
  return path.trim().replace(/^\.\/|[*?[].*|(?<!\$)\{.*/g, '');
}

export function orAll<T>(items: readonly T[], test: (item: T) => boolean): T[] {
  const some = items.filter(test);
  return some.length > 0 ? some : [...items];
}
