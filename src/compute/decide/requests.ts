import { append } from '../../model/graph/multimap.js';
import { everyStep, keyOf } from '../../model/pipeline/step.js';
import { errorAt, type Problem, warning } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { asKey } from '../config/instance-ids.js';
import type { Selection } from '../config/policies.js';
import { isOn, variableSuffix } from '../config/switches.js';
import type { Context } from './context.js';
import type { Reason } from './reason.js';

/** What people have asked of this build, through variables, the commit's subject and policies. */
export interface Requests {
  branch: string;
  /** The variable that holds a component back. */
  heldBy(component: Component): string | undefined;
  forcedBy(component: Component): string | undefined;
  /** Each selected component, with the keys of its selected steps if it is not selected whole. */
  only: { by: string; components: Map<Component, string[] | undefined> } | undefined;
  /** What asks for it to run, changed or not, unless it runs only on request. */
  requestFor(component: Component): Reason | undefined;
}

export function readRequests(catalog: Catalog, context: Context, problems: Problem[]): Requests {
  const { env, branch, rebuild } = context;
  const set = new Set(Object.keys(env).filter((name) => name.startsWith('PIPELINE_') && isOn(env[name])));
  const runAll = set.delete('PIPELINE_RUN_ALL');
  const runOnly = set.delete('PIPELINE_RUN_ONLY');
  warnOfUnknownNames(set, catalog, problems);
  const variable = (prefix: string, { name }: Component) =>
    set.size > 0 && set.has(prefix + variableSuffix(name)) ? prefix + variableSuffix(name) : undefined;
  const forces = [...catalog.rules.force].filter(([name]) => isOn(env[name]));
  const policy = catalog.rules.branches.find(({ match }) => allowsBranch(match, branch));
  const buildPolicy = catalog.rules.builds.find(
    ({ kinds, labels }) => hasAny(kinds, context.kinds) && hasAny(labels, context.labels),
  );
  const targets = runOnly
    ? { by: 'PIPELINE_RUN_ONLY', list: env.PIPELINE_RUN_ONLY ?? '' }
    : targetsOf(catalog, context);
  return {
    branch,
    heldBy: (component) => variable('PIPELINE_NO_RUN_', component),
    forcedBy: (component) =>
      variable('PIPELINE_RUN_', component) ?? forces.find(([, names]) => includes(names, component))?.[0],
    only: targets && { by: targets.by, components: select(targets, catalog, problems) },
    requestFor(component) {
      if (runAll) return { kind: 'run-all' };
      if (policy && includes(policy.run, component))
        return { kind: 'branch-policy', match: policy.match.join(' ') };
      if (buildPolicy && includes(buildPolicy.run, component))
        return { kind: 'build-policy', match: [...buildPolicy.kinds, ...buildPolicy.labels].join(', ') };
      const isRebuilt = rebuild && (rebuild.names === 'all' || rebuild.names.has(component.name));
      return isRebuilt ? { kind: 'rebuild', buildId: rebuild.buildId } : undefined;
    },
  };
}

function hasAny(wanted: readonly string[], present: readonly string[]): boolean {
  return wanted.length === 0 || wanted.some((one) => present.includes(one));
}

function includes(selection: Selection, { name }: Component): boolean {
  return selection === 'all' || selection.some(({ text }) => text === name);
}

function targetsOf({ rules }: Catalog, { isMainline, subject, env }: Context) {
  if (!rules.targeting || isMainline) return undefined;
  const tags = [...subject.matchAll(/\[ci:([^\]]*)\]/g)];
  if (tags.length > 0)
    return { by: tags.map(([tag]) => tag).join(' '), list: tags.map(([, list]) => list).join() };
  return isOn(env.CI_TARGET) ? { by: 'CI_TARGET', list: env.CI_TARGET } : undefined;
}

function select({ by, list }: { by: string; list: string }, { byName }: Catalog, problems: Problem[]) {
  const targets = list.split(',').flatMap((target) => target.trim() || []);
  if (targets.length === 0)
    problems.push(errorAt(undefined, `${by} names no component`, suggest('', byName.keys())));
  const whole = new Set<Component>();
  const steps = new Map<Component, string[]>();
  for (const target of targets) {
    const [, name = target, step] = (!byName.has(target) && /^(.+)\/([^/]+)$/.exec(target)) || [];
    const component = byName.get(name);
    if (!component) {
      problems.push(
        errorAt(undefined, `${by} names "${name}", which is no component`, suggest(name, byName.keys())),
      );
    } else if (step === undefined) {
      whole.add(component);
    } else {
      const keys = everyStep(component.running.steps).flatMap((one) => keyOf(one) ?? []);
      const key = [step, `${name}-${step}`, `${asKey(name)}-${step}`].find((candidate) =>
        keys.includes(candidate),
      );
      if (key !== undefined) append(steps, component, key);
      else
        problems.push(
          errorAt(
            undefined,
            `${by} names "${step}", which is no step of ${name}`,
            suggest(`${name}-${step}`, keys),
          ),
        );
    }
  }
  return new Map<Component, string[] | undefined>([
    ...steps,
    ...[...whole].map((one) => [one, undefined] as const),
  ]);
}

function warnOfUnknownNames(
  variables: ReadonlySet<string>,
  { components }: Catalog,
  problems: Problem[],
): void {
  let known: Set<string> | undefined;
  for (const variable of variables) {
    const suffix = /^PIPELINE_(?:NO_)?RUN_(.+)$/.exec(variable)?.[1];
    if (suffix === undefined) continue;
    known ??= new Set(components.map(({ name }) => variableSuffix(name)));
    if (!known.has(suffix)) problems.push(warning(`${variable} names no component`, suggest(suffix, known)));
  }
}
