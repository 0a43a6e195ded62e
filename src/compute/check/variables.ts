import { everyStep, fieldsOf } from '../../model/pipeline/step.js';
import { below, type Problem, warningAt } from '../../model/problems/problem.js';
import { shortList } from '../../model/problems/suggest.js';
import { isMap } from '../../model/yaml/value.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { mentionedVariables } from '../config/mentioned-env.js';
import { HASH_VARIABLE } from '../config/switches.js';

/** These say where a job runs, or which share of a step it is. */
const HARMLESS = /^(HOME|PATH|PWD|TMPDIR|BUILDKITE_(PARALLEL_JOB(_COUNT)?|BUILD_CHECKOUT_PATH))$/;

/** Variables from outside the component files that a pure component reads, and that its hash lacks. */
export function unhashedVariables({ components }: Catalog): Problem[] {
  return components.flatMap((component) => {
    const names = component.pure ? mentionedVariables(component).filter(isFromOutside(component)) : [];
    if (names.length === 0) return [];
    const message = `This pure component reads ${shortList(names.map((name) => `$${name}`))}, which its hash does not cover`;
    const hint = 'List each in "hash_env", or in "ignore_env" if it does not change what the steps make.';
    return warningAt(below(component.place, 'pure'), message, hint);
  });
}

function isFromOutside({ running }: Component): (variable: string) => boolean {
  const text = JSON.stringify(running.steps).replace(/\\[nt]/g, ' ');
  const own = new Set([
    ...Object.keys(running.env),
    ...everyStep(running.steps).flatMap((step) => {
      const { env } = fieldsOf(step);
      return isMap(env) ? Object.keys(env) : [];
    }),
    ...[...text.matchAll(/\b(\w+)=|\b(?:for|read(?: -\w+)*) (\w+)/g)].map(([, set, looped]) => set ?? looped),
  ]);
  return (variable) => !own.has(variable) && !HARMLESS.test(variable) && !variable.startsWith(HASH_VARIABLE);
}
