import { Ledger } from './oracle/ledger.js';
import { judge } from './oracle/oracle.js';
import { History } from './world/history.js';
import { requestOf } from './world/request.js';
import { picked } from './world/scenario.js';

/** Plays a scenario, and has the oracle judge each build. `onBuild` sees each one first. */
export async function play(scenario, makeDriver, onBuild) {
  const history = new History(scenario);
  const driver = await makeDriver(scenario, history);
  const ledger = new Ledger();
  const canFetch = (commit) => history.isKept(commit);

  async function build(branch, wish, event) {
    const request = requestOf(ledger.builds.length + 1, history, branch, wish);
    const seen = await driver.build(request);
    const built = ledger.add({ ...request, cache: scenario.cache, canFetch }, seen);
    onBuild(built, event);
    judge(built, ledger);
  }

  function expire({ back, only }) {
    const { number, artifacts } = ledger.builds.at(-1 - back) ?? ledger.builds[0];
    const all = Object.keys(artifacts);
    // A folder's files expire together.
    const paths =
      only === undefined ? all : all.filter((path) => artifactOf(path) === artifactOf(picked(all, only)));
    driver.expire(number, paths);
    for (const path of paths) delete artifacts[path];
  }

  await build('main', {});
  for (const event of scenario.events) {
    history.apply(event.branch, event.change);
    if (event.expire) expire(event.expire);
    if (event.build) await build(event.branch, event.build, event);
  }
}

const artifactOf = (path) => path.split('/')[1];
