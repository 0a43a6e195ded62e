import { startBuildkite } from '../support/buildkite/index.js';
import { components, decided, step } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

/** A step that fails in a build whose FAIL names it. */
export const flaky = (key, fields) => step(key, { command: `[ "$$FAIL" != ${key} ]`, ...fields });

/** A repository with these components and rules, and a Buildkite that has built nothing yet. */
export async function project(sections, rules, options) {
  const repo = createRepo({ ...components(sections), ...(rules && { '.buildkite/monofo.yml': rules }) });
  const buildkite = await startBuildkite(options);
  let edits = 0;
  const decide = (build) => decided(repo, { env: buildkite.env(repo, build) });
  return {
    ...{ repo, buildkite, decide },
    edit: (...names) => repo.commit(Object.fromEntries(names.map((name) => [`${name}/code`, `${++edits}`]))),
    revert: () => repo.git('revert', '--no-edit', 'HEAD'),
    switchTo: (branch, from = 'HEAD') => repo.git('checkout', '--quiet', '-B', branch, from),
    build: (build) => buildkite.build(repo, build),
    ran: async (build) => (await buildkite.build(repo, build)).ran.toSorted(),
    reasons: async (build) => (await decide(build)).reasons,
  };
}

export const recordKeysOf = ({ metaData }) =>
  Object.keys(metaData).filter((key) => key.startsWith('monofo:record:'));
