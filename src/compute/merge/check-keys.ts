import type { Env } from '../../model/pipeline/expand.js';
import { everyStep, fieldsOf, KEY_FIELDS, keyOf } from '../../model/pipeline/step.js';
import { below, errorAt, type Place, type Problem, warningAt } from '../../model/problems/problem.js';
import { nearest } from '../../model/problems/suggest.js';
import type { Catalog } from '../config/catalog.js';
import { expandIfSound } from '../config/env-scope.js';
import type { Arrangement } from './arrange.js';
import { areAlternatives } from './groups.js';
import { type Keys, RESTORE } from './keys.js';
import type { Layout } from './layout.js';
import { everyNode, type StepNode } from './step-node.js';

/** From Buildkite's pipeline schema. */
const KEY_RULES: [breaks: RegExp, why: string, cure: string][] = [
  [/[^\w:${}.,-]/, 'it has a forbidden character', 'Use letters, digits, "-", "_" and ":".'],
  [/^.{101}/s, 'it is longer than 100 characters', 'Shorten it.'],
  [/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'it looks like a UUID', 'Put a word in front.'],
];
/** Finding a near key takes a pass over all keys. */
const MOST_SUGGESTIONS = 50;

/** What is wrong with the keys of a build, whose variables `scope` holds. */
export function keyProblems(printed: Arrangement, layout: Layout, catalog: Catalog, keys: Keys, scope: Env) {
  return [
    ...duplicateKeys(layout),
    ...unknownKeys(layout, catalog),
    ...refusedKeys(everyNode(printed.tree), scope),
    ...lostKeys(printed, layout, catalog, keys, scope),
  ];
}

/** Keys that are reserved or stand twice, whether or not this build prints them. */
function duplicateKeys({ byKey }: Layout): Problem[] {
  return [...byKey].flatMap(([key, owners]) => {
    const first = owners.find(({ kept }) => kept) ?? owners[0];
    if (key === RESTORE) return errorAt(first?.place, `The key "${key}" is reserved`, 'Choose another key.');
    return owners.flatMap((node) => {
      if (!first || node === first) return [];
      const isPrintedTwice = first.kept && node.kept;
      // Groups of different files merge, or have been told why they do not.
      const isGroups = first.kind === 'group' && node.kind === 'group' && first.component !== node.component;
      if (isGroups || (!isPrintedTwice && areAlternatives(first, node))) return [];
      const message = `The step key "${key}" is already used in ${first.component.file}`;
      const hint = node.component.instance
        ? 'Put {{each.id}} in the key.'
        : 'A key may stand only once in a build.';
      return (isPrintedTwice ? errorAt : warningAt)(placeOfKey(node), message, hint);
    });
  });
}

/** Of a variable that is not set here, only the step that uploads can tell what it will hold. */
export function refusedKeys(nodes: readonly StepNode[], scope: Env): Problem[] {
  const lenient = new Proxy(scope, { get: (env, name: string) => env[name] ?? 'x' });
  return nodes.flatMap((node) => {
    if (node.key === undefined) return [];
    const written = keyOf(node.step) ?? '';
    const key = expandIfSound(written, written.includes('?') ? lenient : scope);
    const [, why, cure] = KEY_RULES.find(([breaks]) => breaks.test(key)) ?? [];
    return why ? errorAt(placeOfKey(node), `Buildkite would refuse the key "${key}": ${why}`, cure) : [];
  });
}

/** Dependencies on keys that no file has. */
function unknownKeys({ all, byKey, expandKey }: Layout, { components }: Catalog): Problem[] {
  let count = 0;
  let excluded: Set<string | undefined> | undefined;
  return all.flatMap(({ dependencies = [], place }) =>
    dependencies.flatMap(({ key }) => {
      if (key === RESTORE || byKey.has(expandKey(key))) return [];
      excluded ??= new Set(components.flatMap(({ skipped }) => everyStep(skipped.steps).map(keyOf)));
      if (excluded.has(key)) return [];
      const near = count++ < MOST_SUGGESTIONS ? nearest(key, byKey.keys()) : undefined;
      const hint = `${near === undefined ? '' : `Did you mean "${near}"? `}The build fails unless an earlier upload has it.`;
      return warningAt(below(place, 'depends_on'), `No file has a step with the key "${key}"`, hint);
    }),
  );
}

/** Dependencies on a file's key that this build does not have. */
function lostKeys({ tree, rewired }: Arrangement, layout: Layout, catalog: Catalog, keys: Keys, scope: Env) {
  const nodes = everyNode(tree);
  const printed = new Set(
    nodes.map((node) => expandIfSound(keyOf(node.step) ?? keys.givenTo(node) ?? '', scope)),
  );
  const ownerOf = (key: string) =>
    layout.byKey.get(layout.expandKey(key))?.[0]?.component ??
    catalog.components.find(({ skipped }) => everyStep(skipped.steps).some((step) => keyOf(step) === key));
  return nodes.flatMap((node) =>
    (rewired.get(node) ?? node.dependencies ?? []).flatMap(({ key }) => {
      const owner = printed.has(expandIfSound(key, scope)) ? undefined : ownerOf(key);
      if (!owner) return [];
      const hint = layout.byKey.has(layout.expandKey(key))
        ? 'A variable in it differs when a component is skipped. Spell the key in the same way in both places.'
        : `It is among the excluded_steps of ${owner.name}, which runs. Give that key to one of its steps too.`;
      const message = `This build has no step with the key "${key}" of ${owner.file}`;
      return errorAt(below(node.place, 'depends_on'), message, hint);
    }),
  );
}

function placeOfKey({ place, step }: StepNode): Place {
  return below(place, KEY_FIELDS.find((name) => name in fieldsOf(step)) ?? 'key');
}
