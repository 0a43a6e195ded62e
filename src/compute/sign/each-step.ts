import type { Pipeline } from '../../model/pipeline/pipeline.js';
import { fieldsOf, keyOf, kindOf, labelOf, withFields } from '../../model/pipeline/step.js';
import { throwIfErrors } from '../../model/problems/diagnostic.js';
import { InputError } from '../../model/problems/input-error.js';
import { errorAt, type Problem, type Source } from '../../model/problems/problem.js';
import { isMap, textOf, type Value, type ValuePath } from '../../model/yaml/value.js';

/**
 * A copy in which every step but a group has passed through `change`.
 * `change` refuses a step with an InputError whose message goes on from the step's name: `has no signature`.
 * Throws MonofoError with all of those, each at its line where `source` is the pipeline's text.
 */
export function changeEachStep(
  pipeline: Pipeline,
  source: Source | undefined,
  change: (step: Value) => Value,
): Pipeline {
  const problems: Problem[] = [];
  const visit = (step: Value, path: ValuePath): Value => {
    if (isMap(step) && kindOf(step) === 'group' && Array.isArray(step.steps)) {
      return withFields(step, { steps: step.steps.map((child, at) => visit(child, [...path, 'steps', at])) });
    }
    try {
      return change(step);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(errorAt(source && { source, path }, `${nameOf(step)} ${error.message}`, error.hint));
      return step;
    }
  };
  const steps = pipeline.steps.map((step, at) => visit(step, ['steps', at]));
  throwIfErrors(problems);
  return { ...pipeline, steps } as Pipeline;
}

function nameOf(step: Value): string {
  const name = isMap(step) ? (keyOf(step) ?? labelOf(step) ?? textOf(fieldsOf(step).command)) : textOf(step);
  return name ? `The step ${JSON.stringify(name.slice(0, 100))}` : 'A step';
}

/** A command, or a list of them, as the one text that the agent runs. */
export function joinedCommand(written: Value): string {
  const lines = (Array.isArray(written) ? written : [written]).map(textOf);
  if (!lines.includes(undefined)) return lines.join('\n');
  throw new InputError('has a command that is not text', 'If it holds ": ", put it in quotes.');
}
