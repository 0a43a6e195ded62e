import type { Pipeline } from '../../model/pipeline/pipeline.js';
import { fieldsOf, withFields } from '../../model/pipeline/step.js';
import { InputError } from '../../model/problems/input-error.js';
import type { Source } from '../../model/problems/problem.js';
import { entriesOf, isMap, mapOf, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import { changeEachStep, joinedCommand } from './each-step.js';
import { hmacOf, type SharedKey, SIGNATURE_VARIABLE } from './hmac.js';
import { type Plugin, pluginsOf, repositoryOf } from './plugins.js';

const SHORT_SOURCE = /^(?:([A-Za-z0-9-]+)\/)?([A-Za-z0-9-]+)(?:#([^\n]+))?$/;

/** Puts a signature in the `env` of each step that runs anything. Throws MonofoError. */
export function signWithSecret(expanded: Pipeline, key: SharedKey, source?: Source): Pipeline {
  return changeEachStep(expanded, source, (step) => (isMap(step) ? signStep(step, key) : step));
}

function signStep(step: ValueMap, key: SharedKey): ValueMap {
  const fields = fieldsOf(step);
  const command = 'command' in fields ? fields.command : fields.commands;
  if (command === null) throw new InputError('has a command that is null', 'Write one, or remove the key.');
  const plugins = fields.plugins === undefined ? [] : pluginsOf(fields.plugins).map(asTheJobHasIt);
  if ((command ?? '') === '' && plugins.length === 0) return step;
  if ((fields.matrix ?? null) !== null) {
    throw new InputError(
      'has a matrix, which a shared secret cannot sign: Buildkite fills in {{matrix}} after the upload, so each job differs from what was signed',
      "Write a step for each combination, or use Buildkite's native signing, which covers matrices.",
    );
  }
  const signature = hmacOf(joinedCommand(command ?? ''), plugins, key);
  return withFields(step, {
    env: withSignature(fields.env ?? {}, signature),
    ...(plugins.length === 0 && { plugins: undefined }),
  });
}

function asTheJobHasIt([source, config]: Plugin): Plugin {
  const [, owner, name, ref] = SHORT_SOURCE.exec(source) ?? [];
  return [name === undefined ? source : repositoryOf(owner, name, ref), isMap(config) ? config : null];
}

function withSignature(env: Value, signature: string): Value {
  if (isMap(env)) return mapOf([...entriesOf(env), [SIGNATURE_VARIABLE, signature]]);
  if (!Array.isArray(env)) throw new InputError('has an env that is not a map', 'Write NAME: value.');
  const prefix = `${SIGNATURE_VARIABLE}=`;
  return [...env.filter((entry) => !textOf(entry)?.startsWith(prefix)), prefix + signature];
}
