/** Settings for `fc.assert`. For a long run, set PROPERTY_SCALE=100 and any PROPERTY_SEED. */
export function runs(count) {
  const { PROPERTY_SCALE = 1, PROPERTY_SEED = 1 } = process.env;
  return { numRuns: count * Number(PROPERTY_SCALE), seed: Number(PROPERTY_SEED) };
}
