import { evaluate, type Operand, UnreadableCondition } from '../../model/pipeline/condition.js';
import type { Env } from '../../model/pipeline/expand.js';
import { conditionOf, everyStep, fieldsOf } from '../../model/pipeline/step.js';
import { entriesOf, listOf, textOf, type ValueMap } from '../../model/yaml/value.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { expandIfSound, joinEnv, scopeAfter } from '../config/env-scope.js';

/** No filter or condition names this branch. */
const ANY_BRANCH = '\0';
const VARIABLES: Record<string, string | undefined> = {
  'build.branch': 'BUILDKITE_BRANCH',
  'build.tag': 'BUILDKITE_TAG',
  'build.source': 'BUILDKITE_SOURCE',
  'build.commit': 'BUILDKITE_COMMIT',
  'build.message': 'BUILDKITE_MESSAGE',
  'build.pull_request.base_branch': 'BUILDKITE_PULL_REQUEST_BASE_BRANCH',
  'build.merge_queue.base_branch': 'BUILDKITE_MERGE_QUEUE_BASE_BRANCH',
  'organization.slug': 'BUILDKITE_ORGANIZATION_SLUG',
  'pipeline.default_branch': 'BUILDKITE_PIPELINE_DEFAULT_BRANCH',
  'pipeline.slug': 'BUILDKITE_PIPELINE_SLUG',
};
const OF_ANY_PUSH = /^BUILDKITE_(BRANCH|TAG|SOURCE|PULL_REQUEST.*|MERGE_QUEUE.*|(PIPELINE|ORGANIZATION)_.*)$/;

/** Whether a push sets these to nothing, or leaves them unset, is not documented. */
const NOT_OF_A_PUSH = /^BUILDKITE_(TAG|PULL_REQUEST|MERGE_QUEUE)/;

/** A build, real or supposed, for which a condition is evaluated. */
class Occasion {
  readonly env: Env;
  private readonly setByFiles = new Map<string, boolean>();

  constructor(
    { components }: Catalog,
    variables: Env,
    private readonly isGiven: (name: string) => boolean = () => true,
  ) {
    const written = joinEnv(components.map(({ running }) => running.env));
    this.env = scopeAfter(variables, [written]);
    for (const [name, value] of entriesOf(written))
      this.setByFiles.set(name, this.expand(textOf(value) ?? '') !== undefined);
  }

  isKnown(name: string): boolean {
    return this.setByFiles.get(name) ?? this.isGiven(name);
  }

  /** Undefined where it mentions a variable that is not known. */
  expand(text: string): string | undefined {
    const names = [...text.replace(/[$\\]\$/g, '').matchAll(/\$\{?(\w+)/g)].map(([, name = '']) => name);
    return names.every((name) => this.isKnown(name)) ? expandIfSound(text, this.env) : undefined;
  }
}

/** How the conditions on a component's steps come out in this build, and in others. */
export class Conditions {
  private readonly here: Occasion;
  private readonly onAnyBranch: Occasion;
  private readonly onPush: Occasion;

  constructor(
    catalog: Catalog,
    private readonly branch: string,
    pushBranch: string,
  ) {
    const { env } = catalog;
    this.here = new Occasion(catalog, { ...env, BUILDKITE_BRANCH: branch });
    this.onAnyBranch = new Occasion(catalog, { ...env, BUILDKITE_BRANCH: ANY_BRANCH });
    const kept = Object.fromEntries(Object.entries(env).filter(([name]) => !NOT_OF_A_PUSH.test(name)));
    this.onPush = new Occasion(
      catalog,
      { ...kept, BUILDKITE_BRANCH: pushBranch, BUILDKITE_SOURCE: 'webhook', BUILDKITE_PULL_REQUEST: 'false' },
      // A variable that this job was given may have been set for this build alone.
      (name) => OF_ANY_PUSH.test(name) || (env[name] === undefined && !name.startsWith('BUILDKITE_')),
    );
  }

  /** Whether it, or one of its steps, runs on this branch but not on just any. */
  singlesOutBranch(component: Component): boolean {
    const { branches } = component;
    if (allowsBranch(branches, this.branch) && !allowsBranch(branches, ANY_BRANCH)) return true;
    return conditionalSteps(component).some((step) =>
      // What is unknown is the same on both branches, so it is tried both ways.
      [true, false].some(
        (assume) => runs(step, this.here, assume) !== false && runs(step, this.onAnyBranch, assume) !== true,
      ),
    );
  }

  /** Whether one of its steps may run here and not on a push, or the other way round. */
  mayDifferFromPush(component: Component): boolean {
    return conditionalSteps(component).some((step) => {
      const here = runs(step, this.here);
      return here === undefined || here !== runs(step, this.onPush);
    });
  }

  /** Whether this build may leave out one of its steps that a push would run. */
  mayLeaveOut(component: Component): boolean {
    return conditionalSteps(component).some(
      (step) => runs(step, this.here) !== true && runs(step, this.onPush) !== false,
    );
  }
}

/** Whether a pull request's build may run other steps of it than a push to the same branch. */
export function asksForPullRequest(component: Component): boolean {
  return conditionalSteps(component).some((step) => /pull_request/i.test(textOf(step.if) ?? ''));
}

function conditionalSteps({ running }: Component): ValueMap[] {
  return everyStep(running.steps).filter(conditionOf).map(fieldsOf);
}

/** Undefined where we cannot tell. With `assume`, that is only for a condition that we cannot read. */
function runs(step: ValueMap, occasion: Occasion, assume?: boolean): boolean | undefined {
  const { env } = occasion;
  const [skip, filter, condition] = [
    textOf(step.skip),
    listOf(step.branches).map(textOf).join(' '),
    textOf(step.if),
  ].map((text) => occasion.expand(text ?? ''));
  const answers = [
    skip === undefined ? undefined : skip === '' || skip === 'false',
    filter === undefined ? undefined : allowsBranch(filter.match(/\S+/g) ?? [], env.BUILDKITE_BRANCH ?? ''),
    condition === undefined ? undefined : condition === '' || holds(condition, occasion, assume),
    step.if_changed ? assume : true,
  ];
  return answers.includes(false) ? false : answers.includes(undefined) ? undefined : true;
}

function holds(condition: string, occasion: Occasion, assume: boolean | undefined): boolean | undefined {
  const valueOf = (name: string) => (occasion.isKnown(name) ? (occasion.env[name] ?? null) : undefined);
  const env = (name: string) =>
    NOT_OF_A_PUSH.test(name) && valueOf(name) === null ? undefined : valueOf(name);
  const named = (name: string): Operand => {
    const variable = VARIABLES[name];
    if (variable !== undefined) return valueOf(variable) === '' ? null : valueOf(variable);
    const number = /^\d+$/.exec(occasion.env.BUILDKITE_PULL_REQUEST ?? '')?.[0];
    if (name === 'build.pull_request.id') return number ?? null;
    return name.startsWith('build.pull_request.') && number === undefined ? null : undefined;
  };
  try {
    return evaluate(condition, { named, env, assume });
  } catch (error) {
    if (error instanceof UnreadableCondition) return undefined;
    throw error;
  }
}
