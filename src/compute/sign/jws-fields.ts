import { posix } from 'node:path';
import { fieldsOf, kindOf } from '../../model/pipeline/step.js';
import { InputError } from '../../model/problems/input-error.js';
import { entriesOf, isMap, mapOf, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import { joinedCommand } from './each-step.js';
import { signedCheckout } from './jws-checkout.js';
import { signedMatrix } from './jws-matrix.js';
import { type Plugin, pluginsOf, repositoryOf } from './plugins.js';

/** What a native signature covers besides the step. */
export interface SigningContext {
  /** As in `BUILDKITE_REPO`. */
  repository: string;
  /** The pipeline's own. */
  env: ValueMap;
}

/** Whether a step takes a native signature. Throws InputError where the agent would not know. */
export function isSignable(step: Value): step is ValueMap {
  const kind = typeof step === 'string' || isMap(step) ? kindOf(step) : 'unknown';
  if (kind === 'unknown' || kind === 'group') {
    throw new InputError('is of no type that the agent knows', 'Give it a command, or remove it.');
  }
  if (kind !== 'command' || !isMap(step)) return false;
  if (fieldsOf(step) === step && !('script' in step) && step.type !== 'commands') return true;
  throw new InputError(
    'is written in a form that the agent cannot sign',
    'Write "command" with its text, beside the other fields.',
  );
}

/** The `values` of a signature's payload. Throws InputError. */
export function signedValues(step: ValueMap, { repository, env }: SigningContext): ValueMap {
  const own = variablesOf(step.env ?? {});
  const inherited = variablesOf(env).filter(([name]) => !own.some(([other]) => other === name));
  const plugins = pluginsOf(step.plugins ?? []).map(signedPlugin);
  const secrets = step.secrets === undefined ? [] : secretsOf(step.secrets);
  const checkout = signedCheckout(step.checkout ?? null);
  return {
    command: commandOf(step),
    env: own.length > 0 ? mapOf(own) : null,
    plugins: plugins.length > 0 ? plugins : null,
    matrix: signedMatrix(step.matrix ?? null),
    repository_url: repository,
    ...(secrets.length > 0 && { secrets }),
    ...(!isEmpty(checkout) && { checkout }),
    ...mapOf(inherited.map(([name, value]) => [`env::${name}`, value])),
  };
}

/** `commands` wins by being there, even when it is null. */
function commandOf({ command = null, commands }: ValueMap): string {
  if (commands === undefined) return joinedCommand(command);
  if (!Array.isArray(command)) return joinedCommand(commands);
  throw new InputError('has a list under "command" beside "commands"', 'Keep one of them.');
}

function variablesOf(env: Value): [string, string][] {
  const fault = () => new InputError('has an env that the agent cannot sign', 'Write NAME: text.');
  if (!isMap(env)) throw fault();
  return entriesOf(env).map(([name, value]) => {
    const text = textOf(value);
    if (text === undefined) throw fault();
    return [name, text];
  });
}

function signedPlugin([source, config]: Plugin): ValueMap {
  return mapOf([[fullSource(source), isEmpty(config) ? null : config]]);
}

/** The agent reads a source as a URL. One with a scheme, a host or a path of its own stays as it is. */
function fullSource(source: string): string {
  const [, path = '', ref = ''] = /^([^?#]*)[^#]*(?:#(.*))?$/s.exec(source) ?? [];
  if (/^$|^[/.\\]|^[^/]*:|[^ -~\x80-\uFFFF]/.test(path)) return source;
  try {
    const [name = '', owner, more] = decodeURIComponent(path).split('/').reverse();
    if (more !== undefined) return source;
    // It tidies the result as a path, ref included.
    return posix.normalize(repositoryOf(owner, name, decodeURIComponent(ref))).replace(/\/$/, '');
  } catch {
    return source;
  }
}

function secretsOf(written: Value): ValueMap[] {
  const fault = () =>
    new InputError('has secrets that the agent cannot sign', 'Write a list of keys, or VARIABLE: key.');
  const secret = (variable: Value, key: Value | undefined): ValueMap => {
    if (typeof variable !== 'string' || typeof key !== 'string' || key === '') throw fault();
    return variable === '' ? { key } : { key, environment_variable: variable };
  };
  if (isMap(written)) return entriesOf(written).map(([variable, key]) => secret(variable, key));
  if (!Array.isArray(written)) throw fault();
  return written.map((item) =>
    isMap(item) ? secret(item.environment_variable ?? '', item.key) : secret(item, item),
  );
}

function isEmpty(value: Value): boolean {
  return value === null || ((Array.isArray(value) || isMap(value)) && Object.keys(value).length === 0);
}
