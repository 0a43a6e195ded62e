const jobsOf = ({ schedule }, key) => schedule.steps.filter((step) => step.key?.startsWith(key));
const recordOf = ({ account }) => account.record ?? {};
const isOwn = ({ merged, runs }, label) => runs.get(label.split('-')[0])?.isPresent || !merged.step(label);

/** How often a build did each thing that a run must do to prove anything. */
const MEASURES = {
  builds: () => 1,
  'green builds': ({ isGreen }) => isGreen,
  'red builds': ({ state }) => state === 'failed',
  'blocked builds': ({ blocked }) => blocked,
  'builds with overrides': ({ asked }) =>
    Boolean(asked.held.size + asked.forced.size || asked.only || asked.all),
  'builds with version 2': ({ commit }) => commit.project.rules.version === 2,
  'builds with reuse': ({ commit }) => Boolean(commit.project.rules.reuse),
  'builds of tags': ({ tag }) => tag !== undefined,
  'scheduled builds': ({ source }) => source === 'schedule',
  'builds that we did not generate': ({ isForeign }) => Boolean(isForeign),
  'builds that overlap': ({ overlapping }) => overlapping.length > 0,
  'builds that end after a later one': ({ overlapping, number }) =>
    overlapping.some((other) => other.state && other.number > number),
  'builds of forks': ({ isFork }) => isFork,
  'builds of merge commits': ({ commit }) => commit.parents.length > 1,
  'builds after a force-push': ({ earlier, branch, commit }, event) =>
    event?.change.type === 'reset' &&
    earlier.some((other) => other.branch === branch && !commit.ancestors.has(other.commit)),
  'builds after artifacts expired': (_, event) => Boolean(event?.expire),
  'components run in part': ({ runs }) =>
    [...runs.values()].filter((run) => run.isPresent && !run.isWhole).length,
  'components left pending': (build) => recordOf(build).pending?.length ?? 0,
  'components marked stale': (build) => recordOf(build).stale?.length ?? 0,
  'restore steps': (build) => jobsOf(build, 'monorepo-inject').length,
  'carry steps': (build) => jobsOf(build, 'monorepo-carry').length,
  'cache record steps': (build) => jobsOf(build, 'record-success').length,
  'soft failures': ({ schedule }) => schedule.steps.filter(({ state }) => state === 'soft_failed').length,
  'approvals kept for others': (build) => build.full.labels.filter((label) => !isOwn(build, label)).length,
  'steps with new dependencies': ({ full, merged }) =>
    full.labels.filter((label) => {
      const keys = (ordering) => String(ordering.step(label).dependsOn?.map(({ key }) => key));
      return merged.step(label) && keys(full) !== keys(merged);
    }).length,
  ...Object.fromEntries(
    ['api', 'jobs', 'cache-read', 'cache-write', 'search', 'copy', 'record'].map((kind) => [
      `fault: ${kind}`,
      ({ fault }) => fault === kind,
    ]),
  ),
};
const REASONS =
  `unchanged cached changed affected pending no-base base-branch required needed always branch on-request no-run
  forced selected not-selected run-all branch-policy build-policy rebuild reused hash-env other-inputs for-branch condition`.split(
    /\s+/,
  );

export class Tally {
  counts = Object.fromEntries(
    [...Object.keys(MEASURES), ...REASONS.map((kind) => `reason: ${kind}`)].map((name) => [name, 0]),
  );

  add(build, event) {
    for (const [name, measure] of Object.entries(MEASURES))
      this.counts[name] += Number(measure(build, event));
    for (const { reason } of build.account.plan.components) {
      this.counts[`reason: ${reason.kind}`] = (this.counts[`reason: ${reason.kind}`] ?? 0) + 1;
    }
  }
}
