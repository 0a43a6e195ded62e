import { isStep, kindOf } from '../../model/pipeline/step.js';
import { below, errorAt } from '../../model/problems/problem.js';
import { isMap, Literal, textOf } from '../../model/yaml/value.js';
import type { Body } from './component.js';
import { describeValue, Fields } from './fields.js';

/** Steps and env, checked only as far as we rely on their shape or the agent would stop at it. */
export function readBody(fields: Fields, stepsKey: string, envKey: string): Body {
  const env = fields.map(envKey);
  for (const [name, value] of Object.entries(env.values)) {
    if (textOf(value) === undefined || (value instanceof Literal && value.kind === 'timestamp')) {
      env.refuse(name, 'text, a number, true or false', 'Put the value in quotes.');
    }
  }
  return {
    steps: readSteps(fields, stepsKey, false),
    stepsPlace: below(fields.place, stepsKey),
    env: env.values,
    envPlace: env.place,
  };
}

function readSteps(fields: Fields, key: string, inGroup: boolean) {
  const steps = fields.list(key);
  steps.forEach((step, index) => {
    if (!isStep(step)) {
      const message = `A step must be a map or a word such as "wait", not ${describeValue(step)}`;
      fields.problems.push(errorAt(below(fields.place, key, index), message, 'Complete it or remove it.'));
    } else if (isMap(step) && kindOf(step) === 'group') {
      const place = below(fields.place, key, index);
      if (inGroup)
        fields.problems.push(errorAt(place, 'Buildkite refuses a group in a group', 'Move it out.'));
      else readSteps(new Fields(step, place, fields.problems), 'steps', true);
    }
  });
  return steps.filter(isStep);
}
