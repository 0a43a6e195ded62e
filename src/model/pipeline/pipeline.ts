import { failure } from '../problems/diagnostic.js';
import { InputError } from '../problems/input-error.js';
import { suggest } from '../problems/suggest.js';
import { normaliseText } from '../yaml/decode.js';
import { readYaml, YamlError } from '../yaml/read.js';
import {
  entriesOf,
  isMap,
  mapOf,
  mapStrings,
  textOf,
  type Value,
  type ValueMap,
  type ValuePath,
} from '../yaml/value.js';
import { writeJson, writeYaml } from '../yaml/write.js';
import { type Env, expanderOf } from './expand.js';
import { isStep, type Step } from './step.js';

/** A Buildkite pipeline as plain data. Keys that are not listed here pass through. */
export type Pipeline = { steps: Step[]; env?: ValueMap } & ValueMap;

export type PipelineFormat = 'yaml' | 'json';

const WRITERS = new Map<PipelineFormat, (pipeline: Pipeline) => string>([
  ['yaml', writeYaml],
  ['json', writeJson],
]);

/** Reads YAML or JSON as the agent does. `file` names the text in errors. Throws MonofoError. */
export function parse(text: string, file = 'pipeline'): Pipeline {
  const source = { file, text: normaliseText(text) };
  const refuse = (message: string, hint: string, ...path: (string | number)[]) =>
    failure(message, hint, { source, path });
  try {
    const [document, another] = readYaml(source.text);
    if (another) throw refuse('There is more than one YAML document', 'Give each its own file.');
    const root = Array.isArray(document?.value) ? { steps: document.value } : document?.value;
    if (!isMap(root)) throw refuse('This is not a pipeline', 'Write a map with a list under "steps".');
    const steps = root.steps ?? [];
    if (!Array.isArray(steps) || !steps.every(isStep)) {
      throw refuse('"steps" must be a list of steps', 'Start each step with "- ".', 'steps');
    }
    if (!isMap(root.env ?? {})) throw refuse('"env" must be a map', 'Write NAME: value.', 'env');
    const entries = entriesOf(root).filter(([key, value]) => key !== 'env' || value !== null);
    return mapOf([...entries, ['steps', steps]]) as Pipeline;
  } catch (error) {
    throw error instanceof YamlError
      ? failure(error.message, error.hint, { source, offset: error.offset })
      : error;
  }
}

/** Text that means to the agent what the pipeline's source meant. Throws MonofoError. */
export function stringify(pipeline: Pipeline, format: PipelineFormat = 'yaml'): string {
  const write = WRITERS.get(format);
  if (!write) throw failure(`There is no format "${format}"`, suggest(format, WRITERS.keys()));
  return write(pipeline);
}

/** Expands variables as the agent does: `env` first, in order, then all else. Throws MonofoError. */
export function interpolate(pipeline: Pipeline, env: Env): Pipeline {
  const scope: Record<string, string | undefined> = { ...env };
  const expand = expanderOf(scope);
  const expandText = (text: string) => {
    try {
      return expand(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw failure(
        `Cannot expand ${JSON.stringify(text.slice(0, 200))}: ${error.message}`,
        'Write $$ for a $ that is meant for the shell.',
      );
    }
  };
  const expandedEnv = entriesOf(pipeline.env ?? {}).map(([name, value]) => {
    const entry = [expandText(name), mapStrings(value, expandText)] as const;
    scope[entry[0]] = textOf(entry[1]);
    return entry;
  });
  const expandEntry = ([key, value]: [string, Value]): [string, Value] => {
    if (key === 'env') return [key, mapOf(expandedEnv)];
    const change = (text: string, path: ValuePath) => (isSignature(path) ? text : expandText(text));
    return [expandText(key), mapStrings(value, change, [key])];
  };
  return mapOf(entriesOf(pipeline).map(expandEntry)) as Pipeline;
}

/** Whether a path leads into the signature of a step, or of a step in a group. */
function isSignature(path: ValuePath): boolean {
  return path[0] === 'steps' && path[path[2] === 'steps' ? 4 : 2] === 'signature';
}
