import { groupBy } from '../../../model/graph/multimap.js';
import { clusters, reachable } from '../../../model/graph/walk.js';
import { escapeExpansion } from '../../../model/pipeline/expand.js';
import { fieldsOf } from '../../../model/pipeline/step.js';
import { isMap } from '../../../model/yaml/value.js';
import type { Catalog } from '../../config/catalog.js';
import type { Component } from '../../config/component.js';
import type { Settings } from '../../config/settings.js';
import { hashedUpstream } from '../../decide/upstream.js';
import type { Vertex } from '../../order/graph.js';
import type { Keys } from '../keys.js';
import type { Layout } from '../layout.js';
import { type OwnStep, shellWord } from '../own-steps.js';
import { isJob, type StepNode } from '../step-node.js';

const PASSED_ON =
  /^(MONOFO_CACHE_(TABLE|TTL_DAYS)|AWS_(DEFAULT_)?REGION|AWS_ENDPOINT_URL(_\w+)?|AWS_IGNORE_CONFIGURED_ENDPOINT_URLS)$/;

/** For each component, a step that records its success in DynamoDB, and whose own failure does no harm. */
export function successSteps(
  hashes: ReadonlyMap<Component, string>,
  catalog: Catalog,
  layout: Layout,
  keys: Keys,
  settings: Settings,
  restores: readonly StepNode[],
): OwnStep[] {
  if (hashes.size === 0) return [];
  const upstream = hashedUpstream(catalog);
  const nodesOf = groupBy(
    layout.all.filter(({ kept }) => kept),
    ({ component }) => component,
  );
  const jobsOf = (component: Component) => (nodesOf.get(component) ?? []).filter(isJob);
  const unguarded = startingAfterFailure([...hashes.keys()].flatMap(jobsOf), layout);

  return [...hashes].flatMap(([component, hash]): OwnStep[] => {
    const own = jobsOf(component);
    if (own.length === 0) return [];
    // A step that passes on half-made artifacts proves nothing, so its producers must have passed too.
    const isUnguarded = own.some((node) => unguarded.has(node));
    const producers = new Set(upstream.get(component));
    const before = isUnguarded
      ? [...reachable(producers, (one) => upstream.get(one) ?? [])].flatMap(jobsOf)
      : [...producers].flatMap(jobsOf).filter(maySoftFail);
    const witnesses = [...new Set([...own, ...before])];
    const restore = isUnguarded && producers.size > 0 ? restores : [];
    const guards = witnesses.filter(maySoftFail).map((node) => {
      const key = shellWord(layout.expandKey(keys.of(node)));
      return `[ "$(buildkite-agent step get outcome --step ${key})" = passed ] || { echo ${key} did not pass; exit 0; }`;
    });
    const { command, env } = writerOf(component.name, hash, settings);
    const dependencies = [...witnesses, ...restore].map((node) => keys.of(node));
    return [
      {
        key: `record-success-${component.name}`,
        label: `:floppy_disk: Cache ${component.name}`,
        script: [...guards, command].join('\n'),
        // That command may well be a file of the repository.
        needsCheckout: settings.cache.command !== undefined,
        fields: { env, depends_on: dependencies, soft_fail: true },
      },
    ];
  });
}

function writerOf(name: string, hash: string, { cache, env }: Settings) {
  // The generator's step may have had these to itself, and the entry must go where it looked.
  // An address with a password in it is left for the agent to fill in, to keep it out of our output.
  const values = Object.entries(env)
    .sort()
    .flatMap(([variable, value]) =>
      value && PASSED_ON.test(variable)
        ? [[variable, value.includes('@') ? `\${${variable}}` : escapeExpansion(value)] as const]
        : [],
    );
  return {
    command: `${cache.command ?? 'monofo-ts'} record-success ${name.startsWith('-') ? '-- ' : ''}${shellWord(name)} ${hash}`,
    env: { MONOFO_CACHE: cache.kind, ...Object.fromEntries(values) },
  };
}

function maySoftFail({ step }: StepNode): boolean {
  const fields = fieldsOf(step);
  const adjustments =
    isMap(fields.matrix) && Array.isArray(fields.matrix.adjustments) ? fields.matrix.adjustments : [];
  return [fields, ...adjustments].some((part) => isMap(part) && (part.soft_fail ?? false) !== false);
}

/** Those of the jobs that may start although a step before them, however far, has failed. */
function startingAfterFailure(jobs: readonly StepNode[], { order }: Layout): Set<Vertex<StepNode>> {
  const found = new Set<Vertex<StepNode>>();
  for (const vertex of clusters<Vertex<StepNode>>(jobs, order.before).flat()) {
    if (order.edgesOf(vertex).some(({ on, onFailure }) => onFailure === 'continue' || found.has(on)))
      found.add(vertex);
  }
  return found;
}
