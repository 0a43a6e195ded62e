// How many jobs one made-up history takes under each set-up, beside the least that a sound tool could run.
import assert from 'node:assert/strict';
import { startBuildkite } from '../test/support/buildkite/index.js';
import { createRepo } from '../test/support/repo.js';
import { DEPLOYS, history, leastJobs, TESTS } from './team-history.js';

const SET_UPS = {
  'The base alone': { rules: {}, pure: false },
  'Pure tests': { rules: {}, pure: true },
  '`reuse`': { rules: { reuse: true }, pure: false },
  '`reuse` and pure tests': { rules: { reuse: true }, pure: true },
};

const builds = history();
const least = leastJobs(builds);
console.log(`| Set-up | Jobs | Of which ours | Against the least (${least}) |\n|---|--:|--:|--:|`);
for (const [name, setUp] of Object.entries(SET_UPS)) {
  const ran = await play(setUp);
  const ours = ran.filter((key) => !(key in TESTS || key in DEPLOYS)).length;
  console.log(`| ${name} | ${ran.length} | ${ours} | ${(ran.length / least).toFixed(2)} × |`);
}

/** The key of every job that ran, but for the generator's. */
async function play({ rules, pure }) {
  const repo = createRepo({ ...componentFiles(pure), '.buildkite/monofo.yml': { order: 'graph', ...rules } });
  const buildkite = await startBuildkite();
  const ran = [];
  let main = repo.head();
  for (const { branch, versions, isFirstPush, failing, isApproved } of builds) {
    if (branch === 'main' || isFirstPush) repo.git('checkout', '--quiet', '--detach', main);
    const commit = repo.commit(
      Object.fromEntries(Object.entries(versions).map(([name, at]) => [`${name}/code`, `${at}`])),
    );
    if (branch === 'main') main = commit;
    repo.git('branch', '--force', 'built', commit);
    const build = await buildkite.build(repo, {
      branch,
      env: { FAILING: failing.join(' ') },
      unblock: isApproved || [],
    });
    assert.deepEqual(build.errors, []);
    assert.ok(build.state === 'passed' || failing.length > 0, build.log);
    ran.push(...build.ran);
  }
  return ran;
}

function componentFiles(pure) {
  const job = (key, work = 'true') => ({
    key,
    command: `${work} && case " $$FAILING " in *" ${key} "*) exit 1 ;; esac`,
  });
  const tests = Object.entries(TESTS).map(([name, { uses, isService }]) => {
    const artifact = isService ? `${name}.tar` : undefined;
    const steps = [{ ...job(name, artifact && `touch ${artifact}`), artifact_paths: artifact }];
    return [name, { pure, affected_by: uses, produces: artifact, steps }];
  });
  const deploys = Object.entries(DEPLOYS).map(([name, { service, isGated }]) => {
    const steps = [
      ...(isGated ? [{ block: `Deploy ${service}?` }] : []),
      job(name, `buildkite-agent artifact download ${service}.tar .`),
    ];
    return [name, { branches: 'main', affected_by: service, expects: `${service}.tar`, steps }];
  });
  return Object.fromEntries(
    [...tests, ...deploys].map(([name, { steps, ...section }]) => [
      `.buildkite/pipeline.${name}.yml`,
      { monorepo: { matches: `${name}/`, ...section }, steps },
    ]),
  );
}
