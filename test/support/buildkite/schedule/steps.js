import { Refusal } from '../refusal.js';
import { isMap, jobsOf } from './command.js';

// In the order in which they decide a step's type.
const TYPES = {
  command: 'command',
  commands: 'command',
  plugins: 'command',
  script: 'command',
  wait: 'wait',
  waiter: 'wait',
  block: 'block',
  input: 'input',
  manual: 'block',
  trigger: 'trigger',
  group: 'group',
};
const WORDS = Object.keys(TYPES);
const BARE_WORDS = ['wait', 'waiter', 'block', 'input', 'manual'];

export function typeOf(step) {
  if (!isMap(step)) return BARE_WORDS.includes(step) ? TYPES[step] : undefined;
  return TYPES[step.type ?? WORDS.find((word) => word in step)];
}

/** Reads every spelling of a step into one shape, and refuses what the server would. */
export function readSteps(steps, group) {
  if (!Array.isArray(steps)) throw new Refusal('422: steps must be a list');
  return steps.map((raw) => {
    const type = typeOf(raw);
    if (!type) throw new Refusal(`422: unknown step type: ${JSON.stringify(raw)}`);
    const attributes = isMap(raw) ? unnest(raw) : {};
    const key = (attributes.key ?? attributes.id ?? attributes.identifier)?.toString();
    const jobs = type === 'command' ? jobsOf(attributes) : type === 'trigger' ? [attributes] : [];
    const label =
      attributes.label ?? attributes.name ?? (type === 'command' ? jobs[0]?.command : attributes[type]);
    const dependsOn = readDependencies(attributes);
    const step = {
      type,
      key,
      name: key ?? label ?? type,
      attributes,
      dependsOn,
      jobs,
      group,
      state: 'pending',
    };
    validate(step);
    if (type === 'group') step.children = readSteps(attributes.steps, step);
    return step;
  });
}

function unnest(step) {
  const word = WORDS.find((word) => word !== 'plugins' && isMap(step[word]));
  if (!word) return step;
  const { [word]: inner, ...outer } = step;
  return { ...outer, ...inner };
}

/** `undefined` where the attribute is left out, which is not the same as none. */
function readDependencies({ depends_on }) {
  if (depends_on === undefined) return undefined;
  return [depends_on ?? []].flat().map((entry) => ({
    key: String(entry?.step ?? entry),
    allowFailure: String(entry?.allow_failure) === 'true',
  }));
}

function validate({ type, key, name, attributes, group }) {
  const refuse = (reason) => {
    throw new Refusal(`422: step "${name}": ${reason}`);
  };
  if (key !== undefined && !/^[\w:${}.,-]{1,100}$/.test(key)) refuse('invalid key');
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(key)) refuse('a key cannot be a UUID');
  if (attributes.skip?.length > 70) refuse('the skip reason is over 70 characters');
  if (attributes.if && attributes.branches) refuse('`branches` cannot accompany `if`');
  if (type === 'group' && group) refuse('groups cannot be nested');
  if (type === 'group' && !attributes.steps?.length) refuse('a group needs a step');
}

/** The steps in pipeline order, each group after its children. */
export const flatten = (steps) => steps.flatMap((step) => (step.children ? [...step.children, step] : step));
