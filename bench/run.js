// npm run bench -- [--size N]... [--shape NAME]... [--runs N]
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { run } from '../test/support/run.js';
import { checkOutput, recordedHashes } from './check.js';
import { Repository } from './repository.js';
import { startServices } from './services.js';
import { componentsOf, SHAPES } from './shapes.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const PIPELINE = [here('../bin/monofo-ts.js'), 'pipeline'];

const { values: options } = parseArgs({
  options: {
    size: { type: 'string', multiple: true, default: ['20', '200', '2000'] },
    shape: { type: 'string', multiple: true, default: Object.keys(SHAPES) },
    runs: { type: 'string', default: '15' },
  },
});
for (const name of options.shape)
  assert.ok(SHAPES[name], `Choose a shape from: ${Object.keys(SHAPES).join(', ')}`);

console.log('| Shape | Components | monofo-ts | Floor | Ratio | Peak memory |\n|---|--:|--:|--:|--:|--:|');
for (const size of options.size.map(Number)) {
  const repository = new Repository(componentsOf(SHAPES.usual, size));
  for (const name of options.shape) {
    const { ours, floor, megabytes } = await measure(SHAPES[name], size, repository);
    const figures = [`${ours.toFixed()} ms`, `${floor.toFixed()} ms`, `${(ours / floor).toFixed(1)} ×`];
    console.log(`| ${[name, size, ...figures, `${megabytes.toFixed()} MB`].join(' | ')} |`);
  }
}

async function measure(shape, size, repository) {
  const components = componentsOf(shape, size);
  const [head, ...built] = repository.arrange(components);
  const cached = new Map();
  const place = { cwd: repository.dir, env: await startServices(shape, components, built, cached) };
  const start = async (program, args) => {
    const result = await run(program, args, place);
    assert.equal(result.code, 0, result.stderr);
    return result;
  };

  // Every second pure component that has changed is then a hit.
  const cold = await start(process.execPath, PIPELINE);
  checkOutput(cold, components, cached);
  [...recordedHashes(cold.stdout)].forEach(
    ([name, hash], index) => index % 2 === 1 && cached.set(name, hash),
  );
  const warm = await start(process.execPath, ['--require', here('peak-memory.cjs'), ...PIPELINE]);
  checkOutput(warm, components, cached);

  const [ours, floor] = [[], []];
  for (let round = 0; round < Number(options.runs); round++) {
    await time(floor, async () => {
      await start(process.execPath, ['-e', '0']);
      await start('git', ['ls-files', '-s']);
      await start('git', ['diff', '--name-only', built[0], head]);
    });
    const { stdout } = await time(ours, () => start(process.execPath, PIPELINE));
    assert.ok(stdout === warm.stdout, 'The same input gave other bytes');
  }
  return {
    ours: median(ours),
    floor: median(floor),
    megabytes: /peak kB: (\d+)/.exec(warm.stderr)[1] / 1024,
  };
}

async function time(samples, work) {
  const started = performance.now();
  const result = await work();
  samples.push(performance.now() - started);
  return result;
}

function median(samples) {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1];
}
