import { cycles } from '../../model/graph/walk.js';
import { fieldsOf, KEY_FIELDS, KIND_FIELDS, labelOf } from '../../model/pipeline/step.js';
import { below, errorAt, type Problem, warningAt } from '../../model/problems/problem.js';
import { nearest } from '../../model/problems/suggest.js';
import type { Layout } from '../merge/layout.js';
import type { StepNode } from '../merge/step-node.js';
import { waitsOf } from '../merge/waits.js';

/** From Buildkite's pipeline schema. */
const KEY_RULES: [breaks: RegExp, why: string, cure: string][] = [
  [/[^\w:${}.,-]/, 'it has a forbidden character', 'Use letters, digits, "-", "_" and ":".'],
  [/^.{101}/s, 'it is longer than 100 characters', 'Shorten it.'],
  [/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'it looks like a UUID', 'Put a word in front.'],
];

export function refusedKeys({ all }: Layout): Problem[] {
  return all.flatMap(({ key = '', step, place }) => {
    const [, why, cure] = KEY_RULES.find(([breaks]) => breaks.test(key)) ?? [];
    if (why === undefined) return [];
    const field = KEY_FIELDS.find((name) => name in fieldsOf(step)) ?? 'key';
    return errorAt(below(place, field), `Buildkite would refuse the key "${key}": ${why}`, cure);
  });
}

/** A step of a type that we do not know passes through, unless it looks like one that we do. */
export function misspeltKinds({ all }: Layout): Problem[] {
  return all.flatMap(({ kind, step, place }) => {
    if (kind !== 'unknown') return [];
    return (typeof step === 'string' ? [step] : Object.keys(step)).flatMap((word) => {
      const meant = nearest(word, KIND_FIELDS);
      if (meant === undefined || meant === word) return [];
      const at = typeof step === 'string' ? place : { ...below(place, word), onKey: true };
      return warningAt(at, `"${word}" is no type of step`, `Did you mean "${meant}"?`);
    });
  });
}

export function stepCycles(layout: Layout): Problem[] {
  return cycles(layout.all, (node) => waitsOf(node, layout).map(({ on }) => on)).map((path) => {
    const edges = path.slice(1).flatMap((on, index) => {
      const node = path[index] ?? on;
      const isNamed = node.dependencies?.some(({ key }) => layout.expandKey(key) === on.key) ?? false;
      return on === node.gate ? [] : { node, on, isNamed };
    });
    const lines = edges.map(({ node, on, isNamed }) => {
      const how = isNamed
        ? 'depends on'
        : on.parent === node
          ? 'holds'
          : on.kind === 'gate'
            ? 'is in'
            : 'stands below';
      return `\n    ${nameOfStep(node)} ${how} ${nameOfStep(on)} (${node.component.file})`;
    });
    const place = edges.find(({ isNamed }) => isNamed)?.node.place;
    const message = `Steps wait for each other, so none of them can start:${lines.join('')}`;
    return errorAt(place && below(place, 'depends_on'), message, 'Remove one of these dependencies.');
  });
}

export function nameOfStep({ key, step, kind }: StepNode): string {
  const name = key ?? labelOf(step);
  return name === undefined ? `a ${kind === 'gate' ? 'group' : kind} step` : `"${name}"`;
}
