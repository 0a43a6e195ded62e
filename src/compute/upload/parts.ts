import type { Pipeline } from '../../model/pipeline/pipeline.js';
import { keyOf, kindOf, labelOf, type Step } from '../../model/pipeline/step.js';
import { failure } from '../../model/problems/diagnostic.js';
import { type Problem, warning } from '../../model/problems/problem.js';
import { lastNeighbour } from './barriers.js';
import { countJobs } from './job-count.js';
import { inLayers, isOrderedByKeys } from './layers.js';
import { nameBarriers } from './name-barriers.js';
import { pack } from './pack.js';
import { dependenciesFirst, referencesIn } from './references.js';
import { isTooLarge, splitGroups } from './split-groups.js';

// Each part lands below the one before, so a step can name the keys of earlier parts, but not those of later ones.

/** An expanded pipeline in parts, each but the last with room for one more job. Throws MonofoError. */
export function cutIntoParts(expanded: Pipeline, maxJobs: number, problems: Problem[]): Pipeline[] {
  if (countJobs(expanded.steps) <= maxJobs) return [expanded];
  const room = maxJobs - 1;
  const cut = (steps: Step[], arrange = (some: Step[]) => some) =>
    pack(unsplittableRuns(arrange(splitGroups(steps, room, arrange))), room);
  const overfull = (lists: Step[][]) =>
    lists.find((list) => countJobs(list) > (list === lists.at(-1) ? maxJobs : room));

  let lists = cut(expanded.steps);
  if (overfull(lists)) lists = cut(expanded.steps, dependenciesFirst);
  if (overfull(lists) && isOrderedByKeys(expanded.steps)) lists = cut(inLayers(expanded.steps));
  const stuck = overfull(lists);
  if (stuck) throw refusal(stuck, room);
  for (const group of expanded.steps.filter((step) => isTooLarge(step, room))) {
    const message = `The group ${nameOf(group)} has ${countJobs([group])} jobs, so it is uploaded as several groups`;
    const hint = keyOf(group) && 'To a step that is uploaded later, its key means only the last of them.';
    problems.push(warning(message, hint));
  }
  // Every part has `env`, because a native signature covers only that of its own upload.
  const { notify, ...shared } = expanded;
  return nameBarriers(lists).map((steps, at) => ({ ...(at === 0 ? expanded : shared), steps }));
}

/** The shortest runs of steps between which a part may end. */
function unsplittableRuns(steps: readonly Step[]): Step[][] {
  const references = referencesIn(steps);
  const runs: Step[][] = [];
  let end = -1;
  steps.forEach((step, at) => {
    if (at > end) runs.push([]);
    runs.at(-1)?.push(step);
    for (const reference of references[at] ?? []) end = Math.max(end, reference.at);
    end = Math.max(end, lastNeighbour(steps, at));
  });
  return runs;
}

function refusal(run: Step[], room: number): Error {
  const size = `${countJobs(run)} jobs, and a part of the upload has room for ${room}`;
  const raise = 'raise --max-jobs if your quota allows';
  const [first = {}] = run;
  const forward = referencesIn(run)
    .flatMap((references, at) => references.map((one) => ({ ...one, from: at })))
    .filter(({ at, from }) => at > from)
    .sort((a, b) => b.at - b.from - (a.at - a.from))[0];
  if (!forward) return failure(`${nameOf(first)} makes ${size}`, `Make it smaller, or ${raise}.`);
  const dependant = nameOf(run[forward.from] ?? first);
  return failure(
    `${dependant} depends on "${forward.key}", which stands further down. That ties together ${size}`,
    `Move "${forward.key}" above ${dependant}, for example with "monorepo.depends_on", or ${raise}.`,
  );
}

function nameOf(step: Step): string {
  return JSON.stringify(labelOf(step) ?? keyOf(step) ?? kindOf(step));
}
