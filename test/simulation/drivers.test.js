import fc from 'fast-check';
import { startDynamoDb } from '../support/dynamodb.js';
import { runs } from '../support/property-runs.js';
import { FastDriver } from './drivers/fast.js';
import { loadProduct } from './drivers/product.js';
import { RealDriver } from './drivers/real.js';
import { play } from './play.js';
import { Tally } from './tally.js';
import { scenarios } from './world/scenario.js';

const { seed, numRuns } = runs(2);
const CANDIDATES = 50;

const product = await loadProduct();
const dynamoDb = await startDynamoDb();
afterAll(() => dynamoDb.stop());

async function buildsOf(scenario, makeDriver) {
  const builds = [];
  await play(scenario, makeDriver, (build) => builds.push(build));
  return builds;
}

/** A real build takes seconds, so of many short scenarios this takes the one that does most kinds of thing. */
async function richScenario(index) {
  const cache = index % 2 === 0 ? 'buildkite' : 'dynamodb';
  let best = { kinds: 0 };
  for (const drawn of fc.sample(scenarios({ events: 6, components: 3 }), {
    seed: seed + index,
    numRuns: CANDIDATES,
    unbiased: true,
  })) {
    // A repository on this disk forgets no commit, and real builds do not overlap.
    const events = drawn.events.map((event) => ({
      ...event,
      build: event.build && { ...event.build, ends: undefined },
    }));
    const scenario = { ...drawn, events, cache, prunes: false };
    const builds = await buildsOf(scenario, (...world) => new FastDriver(product, ...world));
    const tally = new Tally();
    for (const build of builds) tally.add(build);
    const { counts } = tally;
    const kinds =
      Object.values(counts).filter(Boolean).length +
      5 * Math.sign(counts['reason: cached']) +
      5 * Math.sign(counts['restore steps']);
    if (kinds > best.kinds) best = { kinds, scenario, builds };
  }
  return best;
}

const outcomeOf = ({ number, state, blocked, baseNumber, reads, artifacts, schedule, account }) => ({
  ...{ number, state, blocked, baseNumber, reads, artifacts },
  // The fast driver's git makes up its object ids, so the digests differ.
  record: account.record && {
    ...account.record,
    runs: account.record.runs.map(({ name, keys }) => [name, keys]),
  },
  // The real driver's first step is the one that uploads the rest.
  steps: schedule.steps
    .filter(({ name }) => name !== ':pipeline:' && name !== 'true')
    .map(({ name, state, dependsOn }) => ({ name, state, dependsOn })),
});

test.each(Array.from({ length: numRuns }, (_, index) => index))(
  'real git, the CLI and a shell satisfy the oracle, and do just what the fast driver does (scenario %i)',
  async (index) => {
    const { scenario, builds } = await richScenario(index);
    const real = await buildsOf(scenario, (...world) => RealDriver.start(...world, dynamoDb));
    expect(real.map(outcomeOf)).toEqual(builds.map(outcomeOf));
  },
);
