import fc from 'fast-check';
import { FastDriver } from './drivers/fast.js';
import { loadProduct } from './drivers/product.js';
import { play } from './play.js';
import { storyOf } from './story.js';
import { Tally } from './tally.js';
import { scenarios, steered } from './world/scenario.js';

/**
 * Plays random scenarios on the fast driver. Gives `counts` of what they exercised and, if a property broke, the
 * `failure` with the `story` of the smallest scenario found. With `only`, other properties may break unnoticed.
 */
export async function simulate({ seed, runs, mutant, only, steer, shrinkMs = 30_000 }) {
  const product = await loadProduct(mutant);
  const makeDriver = (scenario, history) => new FastDriver(product, scenario, history);
  const tally = new Tally();
  let found;

  const holds = fc.asyncProperty(
    scenarios().map((drawn) => steered(drawn, steer)),
    async (scenario) => {
      fc.pre(!found || Date.now() < found.deadline);
      const builds = [];
      try {
        await play(scenario, makeDriver, (build, event) => {
          builds.push(build);
          if (!found) tally.add(build, event);
        });
      } catch (failure) {
        // Shrinking must not wander off to another fault.
        if ((found || only) && failure.property !== (only ?? found.failure.property)) return;
        found = { deadline: Date.now() + shrinkMs, ...found, failure, builds };
        throw failure;
      }
    },
  );
  await fc.check(holds, { seed, numRuns: runs, unbiased: true, endOnFailure: shrinkMs === 0 });
  return { counts: tally.counts, failure: found?.failure, story: found && storyOf(found.builds) };
}
