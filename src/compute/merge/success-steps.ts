import { groupBy } from '../../model/graph/multimap.js';
import { clusters, reachable } from '../../model/graph/walk.js';
import { escapeExpansion } from '../../model/pipeline/expand.js';
import { fieldsOf } from '../../model/pipeline/step.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import type { Settings } from '../config/settings.js';
import { encodeMetaData, expiryOf, metaDataKey } from '../decide/cache-entry.js';
import { hashedUpstream } from '../decide/upstream.js';
import { type Keys, RESTORE } from './keys.js';
import type { Layout } from './layout.js';
import { ownStep, shellWord } from './own-steps.js';
import type { StepNode } from './step-node.js';
import { goesOnAfterFailure, waitsOf } from './waits.js';

/** For each component, a step that records its success and whose own failure does no harm. */
export function successSteps(
  hashes: ReadonlyMap<Component, string>,
  catalog: Catalog,
  layout: Layout,
  keys: Keys,
  settings: Settings,
  hasRestore: boolean,
) {
  if (hashes.size === 0) return [];
  const upstream = hashedUpstream(catalog);
  const nodesOf = groupBy(
    layout.all.filter(({ kept }) => kept),
    ({ component }) => component,
  );
  const jobsOf = (component: Component) =>
    (nodesOf.get(component) ?? []).filter(({ kind }) => kind !== 'wait' && kind !== 'group');
  const unguarded = startingAfterFailure([...hashes.keys()].flatMap(jobsOf), layout);

  return [...hashes].flatMap(([component, hash]): ValueMap[] => {
    const own = jobsOf(component);
    if (own.length === 0) return [];
    // A step that passes on half-made artifacts proves nothing, so its producers must have passed too.
    const isUnguarded = own.some((node) => unguarded.has(node));
    const producers = new Set(upstream.get(component));
    const before = isUnguarded
      ? [...reachable(producers, (one) => upstream.get(one) ?? [])].flatMap(jobsOf)
      : [...producers].flatMap(jobsOf).filter(maySoftFail);
    const witnesses = [...new Set([...own, ...before])];
    const restore = isUnguarded && hasRestore && producers.size > 0 ? [RESTORE] : [];
    const guards = witnesses.filter(maySoftFail).map((node) => {
      const key = shellWord(layout.expandKey(keys.of(node)));
      return `[ "$(buildkite-agent step get outcome --step ${key})" = passed ] || { echo ${key} did not pass; exit 0; }`;
    });
    const { command, env } = writerOf(component.name, hash, settings);
    const step = {
      key: keys.fresh(`record-success-${component.name}`),
      label: `:floppy_disk: Cache ${component.name}`,
      script: [...guards, command].join('\n'),
      queue: settings.queue,
    };
    return [
      ownStep(step, {
        ...(env && { env }),
        depends_on: [...witnesses.map((node) => keys.of(node)), ...restore],
        soft_fail: true,
      }),
    ];
  });
}

function writerOf(name: string, hash: string, { cache, env }: Settings) {
  if (cache.kind === 'buildkite') {
    // The shell reads the clock, so that our output stays the same from run to run.
    const [head = '', tail = ''] = encodeMetaData({ hash, expiresAt: -1 }).split('-1').map(shellWord);
    const value = `${head}"$(($(date +%s) + ${expiryOf(0, cache.ttlDays)}))"${tail}`;
    return { command: `buildkite-agent meta-data set ${shellWord(metaDataKey(name))} ${value}` };
  }
  // The generator's step may have had these to itself, and the entry must go where it looked.
  const passed = ['MONOFO_CACHE_TABLE', 'MONOFO_CACHE_TTL_DAYS', 'AWS_REGION', 'AWS_DEFAULT_REGION'];
  const values = passed.flatMap((variable) =>
    env[variable] ? [[variable, escapeExpansion(env[variable])] as const] : [],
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
function startingAfterFailure(jobs: readonly StepNode[], layout: Layout): Set<StepNode> {
  const found = new Set<StepNode>();
  const isTolerant = (node: StepNode) =>
    goesOnAfterFailure(node) || node.dependencies?.some(({ allowFailure }) => allowFailure);
  if (!layout.all.some(isTolerant)) return found;
  for (const node of clusters(jobs, (one) => waitsOf(one, layout).map(({ on }) => on)).flat()) {
    if (waitsOf(node, layout).some(({ on, onFailure }) => onFailure === 'tolerate' || found.has(on)))
      found.add(node);
  }
  return found;
}
