import { readFileSync } from 'node:fs';
import { startBuildkite } from './buildkite/index.js';

/** The keys of the steps that ran, without those that we generate. */
export const ownSteps = ({ ran }) => ran.filter((key) => !/^(monorepo|record-success)-/.test(key)).sort();

/** One history of a shop, on a Buildkite that lasts for the enclosing `describe`. */
export function shopHistory(repo) {
  let buildkite;
  beforeAll(async () => {
    buildkite = await startBuildkite();
  });

  return {
    edit: (file, line) => repo.commit({ [file]: `${readFileSync(`${repo.dir}/${file}`)}${line}\n` }),
    async greenBuild(options) {
      const build = await buildkite.build(repo, { unblock: true, ...options });
      expect(build).toMatchObject({ state: 'passed', blocked: false, errors: [] });
      return build;
    },
  };
}
