import { Refusal } from '../refusal.js';

export const isMap = (value) => value !== null && typeof value === 'object' && !Array.isArray(value);

export function envStrings(env) {
  if (!isMap(env) || Object.values(env).some((value) => value !== null && typeof value === 'object')) {
    throw new Refusal('env must map names to scalars');
  }
  return Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value ?? '')]));
}

/** A command step as the agent passes it on: one command string, strings in `env`, full plugin sources. */
export function normaliseCommand(step) {
  const { commands, command, script, env, plugins, ...rest } = step;
  const lines = commands ?? command ?? script;
  if (isMap(lines)) return step;
  return {
    ...rest,
    command: [lines ?? []].flat().join('\n'),
    ...(env && { env: isMap(env) ? envStrings(env) : env }),
    ...(plugins && { plugins: listPlugins(plugins) }),
  };
}

function listPlugins(plugins) {
  return [plugins]
    .flat()
    .flatMap((plugin) => (typeof plugin === 'string' ? [[plugin, null]] : Object.entries(plugin)))
    .map(([source, config]) => ({ [fullSource(source)]: config }));
}

function fullSource(source) {
  const [, owner = 'buildkite-plugins', name, ref = ''] =
    /^(?:(\w[\w.-]*)\/)?(\w[\w.-]*)(#.*)?$/.exec(source) ?? [];
  return name ? `github.com/${owner}/${name}-buildkite-plugin${ref}` : source;
}

/** One job for each matrix combination and each parallel copy, as `{label, command, env, plugins, …}`. */
export function jobsOf(attributes) {
  const { matrix, ...step } = normaliseCommand(attributes);
  // An env list is a form that only the server reads.
  if (Array.isArray(step.env))
    step.env = Object.fromEntries(step.env.map((entry) => entry.split(/=(.*)/s, 2)));
  const variants = matrix
    ? combinations(matrix).map((values) => ({ ...substitute(step, values), permutation: envStrings(values) }))
    : [step];
  const count = Number(step.parallelism);
  if (!count) return variants;
  return variants.flatMap((variant) =>
    Array.from({ length: count }, (_, index) => ({
      ...variant,
      env: { ...variant.env, BUILDKITE_PARALLEL_JOB: `${index}`, BUILDKITE_PARALLEL_JOB_COUNT: `${count}` },
    })),
  );
}

// A matrix's one anonymous dimension is named ''.
function combinations(matrix) {
  const { setup, adjustments = [] } = Array.isArray(matrix) ? { setup: matrix } : matrix;
  let all = [{}];
  for (const [name, values] of Object.entries(isMap(setup) ? setup : { '': setup })) {
    all = all.flatMap((others) => values.map((value) => ({ ...others, [name]: value })));
  }
  for (const adjustment of adjustments) {
    const values = isMap(adjustment.with) ? adjustment.with : { '': [adjustment.with].flat()[0] };
    all = all.filter((other) => Object.keys(values).some((name) => `${other[name]}` !== `${values[name]}`));
    if (!adjustment.skip) all.push(values);
  }
  return all;
}

function substitute(step, values) {
  const fill = (text) => text.replace(/\{\{\s*matrix(?:\.([\w-]+))?\s*\}\}/g, (_, name = '') => values[name]);
  return JSON.parse(JSON.stringify(step), (_, value) => (typeof value === 'string' ? fill(value) : value));
}
