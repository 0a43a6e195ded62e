import { entriesOf, isMap, listOf, mapOf, textOf, type Value, type ValueMap } from '../yaml/value.js';

/** A step as written: a bare word such as `wait`, or a map whose unknown fields pass through. */
export type Step = string | ValueMap;

export type StepKind = 'command' | 'wait' | 'block' | 'input' | 'trigger' | 'group' | 'unknown';

export interface Dependency {
  key: string;
  allowFailure: boolean;
}

// In the order in which the agent looks for them.
const KINDS = new Map<string, StepKind>([
  ['command', 'command'],
  ['commands', 'command'],
  ['plugins', 'command'],
  ['wait', 'wait'],
  ['waiter', 'wait'],
  ['block', 'block'],
  ['input', 'input'],
  ['manual', 'block'],
  ['trigger', 'trigger'],
  ['group', 'group'],
  ['script', 'command'],
]);
export const KIND_FIELDS = [...KINDS.keys()];
const NESTING_FIELDS = KIND_FIELDS.filter((field) => field !== 'plugins' && field !== 'group');

export const KEY_FIELDS = ['key', 'id', 'identifier'];

export function isStep(value: Value): value is Step {
  return typeof value === 'string' || isMap(value);
}

export function kindOf(step: Step): StepKind {
  if (typeof step === 'string') {
    const kind = KINDS.get(step);
    return kind === 'wait' || kind === 'block' || kind === 'input' ? kind : 'unknown';
  }
  const name = typeof step.type === 'string' ? step.type : KIND_FIELDS.find((field) => field in step);
  return KINDS.get(name ?? '') ?? 'unknown';
}

/** A barrier waits for every step above it, and holds back those below. */
export function isBarrier(kind: StepKind): boolean {
  return kind === 'wait' || kind === 'block';
}

/** The field under which the whole step is nested, as in `wait: { key: x }`. */
function nestingField(step: ValueMap): string | undefined {
  for (const field in step) if (isMap(step[field]) && NESTING_FIELDS.includes(field)) return field;
  return undefined;
}

/** A step's fields, in whichever form it was written. */
export function fieldsOf(step: Step): ValueMap {
  if (typeof step === 'string') return {};
  const field = nestingField(step);
  if (field === undefined) return step;
  const { [field]: nested, ...outer } = step;
  return { ...outer, ...(nested as ValueMap) };
}

/** A copy with fields set in their old place or else at the end, or removed where `undefined`. */
export function withFields(step: Step, changes: Record<string, Value | undefined>): ValueMap {
  const map = typeof step === 'string' ? { type: kindOf(step) } : step;
  const field = nestingField(map);
  if (field === undefined) return changed(map, changes);
  const outer = Object.fromEntries(Object.keys(changes).map((name) => [name, undefined]));
  return changed(map, { ...outer, [field]: changed(map[field] as ValueMap, changes) });
}

function changed(map: ValueMap, changes: Record<string, Value | undefined>): ValueMap {
  const entries = new Map(entriesOf(map));
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) entries.delete(name);
    else entries.set(name, value);
  }
  return mapOf(entries);
}

export function keyOf(step: Step): string | undefined {
  const fields = fieldsOf(step);
  return textOf(fields.key) || textOf(fields.id) || textOf(fields.identifier) || undefined;
}

export function labelOf(step: Step): string | undefined {
  const { group, label, name, block, input } = fieldsOf(step);
  return [group, label, name, block, input].map(textOf).find(Boolean);
}

/** One for each entry of `command` or `commands`. An entry that is not text is empty. */
export function commandsOf(step: Step): string[] {
  const { command, commands } = fieldsOf(step);
  return listOf(commands ?? command).map((one) => textOf(one) ?? '');
}

/** Undefined without `depends_on`. That differs from an empty list, which frees the step from barriers. */
export function dependenciesOf(step: Step): Dependency[] | undefined {
  const written = fieldsOf(step).depends_on;
  if (written === undefined) return undefined;
  const dependencies: Dependency[] = [];
  for (const item of Array.isArray(written) ? written : [written]) {
    const key = textOf(isMap(item) ? item.step : item);
    if (key) dependencies.push({ key, allowFailure: isMap(item) && isTrue(item.allow_failure) });
  }
  return dependencies;
}

export function withDependencies(step: Step, dependencies: readonly Dependency[]): ValueMap {
  return withFields(step, {
    depends_on: dependencies.map(({ key, allowFailure }) =>
      allowFailure ? { step: key, allow_failure: true } : key,
    ),
  });
}

/** The steps of a group; none for any other step. */
export function childrenOf(step: Step): Step[] {
  return typeof step !== 'string' && Array.isArray(step.steps) && kindOf(step) === 'group'
    ? step.steps.filter(isStep)
    : [];
}

/** The steps, each group followed by its own. */
export function everyStep(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => [step, ...childrenOf(step)]);
}

/** The field by which Buildkite may leave the step out of a build. */
export function conditionOf(step: Step): string | undefined {
  const fields = fieldsOf(step);
  return ['if', 'branches', 'skip', 'if_changed'].find((name) => (fields[name] ?? false) !== false);
}

export function letsFailureThrough(step: Step): boolean {
  const fields = fieldsOf(step);
  return isTrue(fields.continue_on_failure) || isTrue(fields.allow_dependency_failure);
}

export function isTrue(value: Value | undefined): boolean {
  return value === true || value === 'true';
}
