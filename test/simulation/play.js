import { Ledger } from './oracle/ledger.js';
import { judge } from './oracle/oracle.js';
import { History } from './world/history.js';
import { requestOf } from './world/request.js';
import { picked } from './world/scenario.js';

/** Plays a scenario, and has the oracle judge each build as it ends. `onBuild` sees each one first. */
export async function play(scenario, makeDriver, onBuild) {
  const history = new History(scenario);
  const driver = await makeDriver(scenario, history);
  const ledger = new Ledger();
  const canFetch = (commit) => history.isKept(commit);

  /** Has the pipeline generated. Gives the function that runs its jobs. */
  async function start(branch, wish, event) {
    const request = requestOf(history, branch, wish, ledger.builds);
    const fetchable = new Set(history.commits.filter(canFetch));
    const built = ledger.begin({ ...request, cache: scenario.cache, fetchable });
    const finish = await driver.start(request);
    return async () => {
      ledger.end(built, await finish());
      onBuild(built, event);
      if (!built.isForeign) judge(built, ledger);
    };
  }

  function expire({ back, only }) {
    const { number, artifacts } = ledger.ended.at(-1 - back) ?? ledger.ended[0];
    const all = Object.keys(artifacts);
    // A folder's files expire together.
    const paths =
      only === undefined ? all : all.filter((path) => artifactOf(path) === artifactOf(picked(all, only)));
    driver.expire(number, paths);
    for (const path of paths) delete artifacts[path];
  }

  await (
    await start('main', {})
  )();
  let slow;
  for (const event of scenario.events) {
    history.apply(event.branch, event.change);
    // What a build has been told to copy stays until it has.
    if (event.expire && !slow) expire(event.expire);
    if (!event.build) continue;
    const next = { finish: await start(event.branch, event.build, event), ends: event.build.ends };
    if (!slow && next.ends) {
      slow = next;
      continue;
    }
    const both = slow?.ends === 'after the next' ? [next, slow] : [slow, next];
    for (const one of both) await one?.finish();
    slow = undefined;
  }
  await slow?.finish();
}

const artifactOf = (path) => path.split('/')[1];
