import assert from 'node:assert/strict';
import { tempDir } from '../test/support/cleanup.js';
import { checkOutput } from './check.js';
import { buildsOf } from './history.js';
import { startServices } from './services.js';
import { componentsOf } from './shapes.js';
import { here, MONOFO, succeed } from './timing.js';

const MOST_PAGE_BYTES = 1_000_000;

/** Sets up a build of one shape and size, runs it once, and checks the result. */
export async function prepare(shape, size, repository) {
  const components = componentsOf(shape, size);
  const [head, ...built] = repository.arrange(shape, components);
  const services = await startServices(shape, components);
  const place = { cwd: repository.dir, env: { ...services.env, BUILDKITE_COMMIT: head } };
  const pipeline = (env = {}, flags = []) =>
    succeed(process.execPath, [...flags, MONOFO, 'pipeline'], { ...place, env: { ...place.env, ...env } });

  services.hold(buildsOf(built, shape, components, new Set()), new Map());
  const full = await services.recordOf((env) => pipeline({ ...env, PIPELINE_RUN_ALL: '1' }));
  // Every second pure component that has changed is a hit.
  const hits = components
    .filter(({ isPure, isChanged }) => isPure && isChanged)
    .filter((_, n) => n % 2 === 1);
  const cached = new Map(hits.map(({ name, index }) => [name, full.record.runs[index].hash]));
  services.hold(buildsOf(built, shape, components, cached, full), cached);
  if (shape.hasRecords)
    assert.ok(services.pageBytes() < MOST_PAGE_BYTES, `${services.pageBytes()} bytes a page`);

  let first;
  const { record } = await services.recordOf(async (env) => {
    first = await pipeline(env, ['--require', here('peak-memory.cjs')]);
  });
  checkOutput(first, record, shape, components, cached);
  return {
    place,
    pageBytes: services.pageBytes(),
    megabytes: /peak kB: (\d+)/.exec(first.stderr)[1] / 1024,
    async ours() {
      const env = shape.isFirstRun ? { XDG_CACHE_HOME: tempDir('cache') } : {};
      assert.ok((await pipeline(env)).stdout === first.stdout, 'The same input gave other bytes');
    },
    async floor() {
      await succeed(process.execPath, ['-e', '0'], place);
      await succeed('git', ['ls-files', '-s'], place);
      await succeed('git', ['diff', '--name-only', built[0], head], place);
    },
  };
}
