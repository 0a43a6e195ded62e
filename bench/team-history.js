// A team's few weeks: pull requests of several pushes, flaky jobs, and an approval that mostly stays closed.

const BUILDS = 52;
const FLAKY = 0.04;
const APPROVED = 0.2;

/** Each after those that it uses. */
export const TESTS = {
  core: { uses: [] },
  auth: { uses: ['core'] },
  db: { uses: ['core'] },
  ui: { uses: [] },
  mail: { uses: [] },
  sdk: { uses: ['auth'] },
  cli: { uses: ['sdk'] },
  docs: { uses: [] },
  api: { uses: ['auth', 'db'], isService: true },
  web: { uses: ['ui', 'sdk'], isService: true },
  admin: { uses: ['ui', 'auth'], isService: true },
  worker: { uses: ['db', 'mail'], isService: true },
};
export const DEPLOYS = Object.fromEntries(
  Object.keys(TESTS)
    .filter((service) => TESTS[service].isService)
    .flatMap((service) => [
      [`staging-${service}`, { service, isGated: false }],
      [`production-${service}`, { service, isGated: true }],
    ]),
);

/** The builds in order. `versions` says what each tested component's folder holds. */
export function history() {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const names = Object.keys(TESTS);
  const pick = () => names[Math.floor(random() * names.length)];
  const builds = [];
  const versions = Object.fromEntries(names.map((name) => [name, 0]));
  const add = (branch, isFirstPush) => {
    const failing = [...names, ...Object.keys(DEPLOYS)].filter(() => builds.length > 0 && random() < FLAKY);
    const isApproved = builds.length === 0 || random() < APPROVED;
    builds.push({ branch, versions: { ...versions }, isFirstPush, failing, isApproved });
  };
  add('main');
  for (let request = 1; builds.length < BUILDS; request++) {
    const touched = [pick(), pick()];
    for (let push = 0, pushes = 2 + Math.floor(random() * 3); push < pushes; push++) {
      for (const name of push === 0 ? touched : [touched[Math.floor(random() * 2)]]) versions[name]++;
      add(`pull-${request}`, push === 0);
    }
    add('main');
  }
  return builds.slice(0, BUILDS);
}

/**
 * A test must run unless it has passed, anywhere, on the same inputs. A deploy must run on main unless its last run
 * passed on them. Neither starts after a failure upstream, nor behind a closed approval.
 */
export function leastJobs(builds) {
  const passed = new Set();
  const live = {};
  let jobs = 0;
  for (const { branch, versions, failing, isApproved } of builds) {
    const inputsOf = (name) => `${name} ${versions[name]} (${TESTS[name].uses.map(inputsOf)})`;
    const hasPassed = (name) => passed.has(inputsOf(name)) && TESTS[name].uses.every(hasPassed);
    for (const [name, { uses }] of Object.entries(TESTS)) {
      if (passed.has(inputsOf(name)) || !uses.every(hasPassed)) continue;
      jobs++;
      if (!failing.includes(name)) passed.add(inputsOf(name));
    }
    for (const [name, { service, isGated }] of branch === 'main' ? Object.entries(DEPLOYS) : []) {
      if (live[name] === inputsOf(service) || !hasPassed(service) || (isGated && !isApproved)) continue;
      jobs++;
      live[name] = failing.includes(name) ? undefined : inputsOf(service);
    }
  }
  return jobs;
}
