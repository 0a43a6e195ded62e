// Conditions on a step, each with what it means. The oracle knows them by that, and evaluates no expression.

export const CONDITIONS = {
  'build.tag != null': ({ tag }) => tag !== undefined,
  'build.source != "schedule"': ({ source }) => source !== 'schedule',
  'build.branch == "release" || build.branch == "main"': ({ branch }) => ['release', 'main'].includes(branch),
};

/** The labels of a component's jobs that Buildkite does not leave out of such a build. */
export function jobsDue({ jobs, steps, conditional }, build) {
  const forMain = steps.flatMap((step) =>
    [step, ...(step.steps ?? [])].filter((one) => one.branches ?? step.branches),
  );
  const isDue = (label) => build.branch === 'main' || !forMain.some((step) => step.label === label);
  return [
    ...jobs.filter(isDue),
    ...(conditional && CONDITIONS[conditional.if](build) ? [conditional.label] : []),
  ];
}

/** A tag, or a build that no push set off. */
export const isSpecial = ({ tag, source }) => tag !== undefined || source !== 'webhook';
