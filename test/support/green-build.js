/** Runs a build that must pass. If it does not, the logs of its failed jobs are shown. */
export async function greenBuild(buildkite, repo, options) {
  const build = await buildkite.build(repo, { unblock: true, ...options });
  expect(build.jobs.filter(({ exitStatus }) => exitStatus !== 0).map(({ log }) => log)).toEqual([]);
  expect(build).toMatchObject({ state: 'passed', blocked: false, errors: [] });
  return build;
}
