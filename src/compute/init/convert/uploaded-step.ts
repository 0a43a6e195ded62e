import { childrenOf, isTrue, withFields } from '../../../model/pipeline/step.js';
import {
  entriesOf,
  isMap,
  listOf,
  mapOf,
  mapStrings,
  textOf,
  type Value,
  type ValueMap,
} from '../../../model/yaml/value.js';

const GROUP_FIELDS = ['group', 'key', 'depends_on', 'if', 'notify', 'allow_dependency_failure'];
const THIS_BUILD = {
  message: '${BUILDKITE_MESSAGE}',
  branch: '${BUILDKITE_BRANCH}',
  commit: '${BUILDKITE_COMMIT}',
};

/** The agent expands the plugin's settings, and again what the plugin uploads. Our steps are expanded once. */
export function expandedOnce(settings: ValueMap): ValueMap {
  if (!isTrue(settings.interpolation ?? true)) return settings;
  return mapStrings(settings, (text) => text.replace(/[$\\]\$/g, '$')) as ValueMap;
}

/** The step that monorepo-diff makes of a `config`. */
export function uploadedStep(config: ValueMap, settings: ValueMap): ValueMap {
  const step = isTrigger(config) ? asTrigger(config, settings) : config;
  if (!('group' in step)) return withEnv(step, settings);
  const own = entriesOf(step).filter(([key]) => !GROUP_FIELDS.includes(key));
  const children = 'steps' in step ? childrenOf({ group: null, steps: step.steps }) : [mapOf(own)];
  return mapOf([
    ...entriesOf(step).filter(([key]) => GROUP_FIELDS.includes(key)),
    ['steps', children.map((child) => (isMap(child) ? withEnv(child, settings) : child))],
  ]);
}

function isTrigger(step: ValueMap): boolean {
  return 'trigger' in step;
}

function asTrigger(step: ValueMap, settings: ValueMap): ValueMap {
  const build = mapIn(step.build);
  const defaults = Object.entries(THIS_BUILD).filter(([key]) => !build[key]);
  const metaData = joined(entriesOf(mapIn(build.meta_data)), entriesOf(mapIn(settings.meta_data)));
  return withFields(step, {
    build: withFields(mapOf([...entriesOf(build), ...defaults]), { meta_data: metaData }),
  });
}

/** The plugin's own `env` wins over a step's. A trigger passes it to its build. */
function withEnv(step: ValueMap, settings: ValueMap): ValueMap {
  const add = (to: ValueMap) => withFields(to, { env: joined(readEnv(to.env), readEnv(settings.env)) });
  if (!isTrigger(step)) return 'command' in step || 'commands' in step || 'env' in step ? add(step) : step;
  const build = add(mapIn(step.build));
  return withFields(step, { env: undefined, build: Object.keys(build).length > 0 ? build : undefined });
}

/** A list of `K=V`, or a map. A name without a value takes the job's. */
function readEnv(env: Value | undefined): [string, Value][] {
  if (isMap(env)) return entriesOf(env).map(([name, value]) => [name, value ?? `\${${name}}`]);
  return listOf(env).flatMap((entry): [string, Value][] => {
    const [written = '', value] = (textOf(entry) ?? '').split(/=(.*)/s);
    const name = written.trim();
    return name === '' ? [] : [[name, value?.trim() ?? `\${${name}}`]];
  });
}

function mapIn(value: Value | undefined): ValueMap {
  return isMap(value) ? value : {};
}

function joined(...lists: [string, Value][][]): ValueMap | undefined {
  return lists.flat().length > 0 ? mapOf(lists.flat()) : undefined;
}
