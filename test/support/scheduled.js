import { Schedule } from './buildkite/schedule/schedule.js';
import { components, decided } from './monorepo.js';
import { createRepo } from './repo.js';

/** The pipeline when only the `changed` components have changes, under Buildkite's rules of order. */
export async function scheduledWith({ rules, files, branch, env }, sections, ...changed) {
  const repo = createRepo();
  repo.write({ ...components(sections), ...(rules && { '.buildkite/monofo.yml': rules }), ...files });
  const changedFiles = changed.map((name) => `${name}/file`);
  const { pipeline, warnings } = await decided(repo, { changedFiles, baseBuild: 'base', env });
  const schedule = new Schedule(pipeline, { branch });
  expect(schedule.errors).toEqual([]);
  return {
    ...{ pipeline, schedule, warnings },
    waits: (later, earlier) => schedule.mustFinishBefore(earlier, later),
    /** The keys of the jobs that run if this one fails, sorted. */
    ranWhenFailing: async (key, options) =>
      (await new Schedule(pipeline, { branch }).run((job) => Number(job.key === key), options)).ran.sort(),
  };
}
