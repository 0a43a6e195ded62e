import { annotationOf } from '../compute/report/annotation.js';
import { redactor } from '../compute/report/text.js';
import { annotate } from '../edge/buildkite/agent.js';
import type { Analysis } from '../gather/analyse.js';
import { messageOf, warning } from '../model/problems/problem.js';
import type { Call } from './command.js';

/** Posts the decisions on the build's page. Call it last: it closes stdout, so that the upload can begin. */
export async function annotateBuild(
  { choice, difference, outcome, problems }: Analysis,
  { services, terminal }: Call,
): Promise<void> {
  try {
    await terminal.endResult();
    const { style, body } = annotationOf(
      choice,
      outcome,
      problems,
      redactor(services.env),
      difference?.unownedFiles,
    );
    await annotate(services, style, body);
  } catch (error) {
    terminal.warn([
      warning(`The build has no annotation: ${messageOf(error)}`, '--no-annotate turns it off.'),
    ]);
  }
}
