import { runs } from '../support/property-runs.js';
import { simulate } from './simulate.js';

const { seed, numRuns } = runs(150);

test(
  'no random history breaks a property',
  async () => {
    const { counts, failure, story } = await simulate({ seed, runs: numRuns });
    if (failure) throw new Error(`With PROPERTY_SEED=${seed}, ${failure.stack}\n\n${story}`);
    if (process.env.PROPERTY_SCALE) process.stdout.write(`${JSON.stringify(counts, null, 2)}\n`);
    // What never happened was never tested.
    expect(Object.keys(counts).filter((name) => counts[name] === 0)).toEqual([]);
  },
  120_000 + numRuns * 1000,
);
