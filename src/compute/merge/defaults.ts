import { fieldsOf, type Step, withFields } from '../../model/pipeline/step.js';
import { entriesOf, isMap, mapOf, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';

/** A command step with its file's `agents`, `image` and so on. The step's own win, entry by entry. */
export function withDefaults(step: Step, defaults: ValueMap): Step {
  const entries = Object.entries(defaults);
  if (entries.length === 0) return step;
  const fields = fieldsOf(step);
  const changes = entries.map(([name, fallback]) => {
    // `agent_query_rules` is the old name of `agents`.
    const field = name === 'agents' && 'agent_query_rules' in fields ? 'agent_query_rules' : name;
    return [field, combine(name, fallback, fields[field] ?? undefined)] as const;
  });
  return withFields(step, Object.fromEntries(changes));
}

function combine(name: string, fallback: Value, own: Value | undefined): Value {
  if (own === undefined) return fallback;
  if (name === 'secrets' && Array.isArray(fallback) && Array.isArray(own))
    return [...new Set([...fallback, ...own])];
  if (name === 'cache') return joinCaches(fallback, own);
  const [general, particular] = [asMap(name, fallback), asMap(name, own)];
  if (!general || !particular || Object.keys(general).every((key) => key in particular)) return own;
  return mapOf([...entriesOf(general), ...entriesOf(particular)]);
}

/** A cache is a path, a list of paths, or a map with `paths`. The step gets the paths of both. */
function joinCaches(...caches: Value[]): Value {
  const maps = caches.map((cache) => (isMap(cache) ? cache : { paths: cache }));
  const paths = [...new Set(maps.flatMap((map) => map.paths ?? []))];
  return caches.some(isMap) ? mapOf([...maps.flatMap(entriesOf), ['paths', paths]]) : paths;
}

/** `agents` may be a list of `tag=value`, `env` one of `NAME=value`, and `secrets` one of names. */
function asMap(name: string, value: Value): ValueMap | undefined {
  if (!Array.isArray(value)) return isMap(value) ? value : undefined;
  return mapOf(
    value.map((item) => {
      const text = textOf(item) ?? '';
      const [tag = '', ...rest] = text.split('=');
      return name === 'secrets' ? [text, text] : [tag, rest.join('=')];
    }),
  );
}
