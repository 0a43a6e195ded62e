// node bench/run.js [--size N]... [--shape NAME]... [--runs N]
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { Repository } from './repository.js';
import { prepare } from './scenario.js';
import { componentsOf, SHAPES } from './shapes.js';
import { timeInTurn } from './timing.js';

const { values: options } = parseArgs({
  options: {
    size: { type: 'string', multiple: true, default: ['20', '200', '2000'] },
    shape: { type: 'string', multiple: true, default: Object.keys(SHAPES) },
    runs: { type: 'string', default: '15' },
  },
});
for (const name of options.shape)
  assert.ok(SHAPES[name], `Choose a shape from: ${Object.keys(SHAPES).join(', ')}`);

console.log('| Shape | Components | monofo-ts | Floor | Ratio | Peak memory | Page of builds |');
console.log('|---|--:|--:|--:|--:|--:|--:|');
for (const size of options.size.map(Number)) {
  const repository = new Repository(componentsOf(SHAPES.usual, size));
  for (const name of options.shape) {
    const scenario = await prepare(SHAPES[name], size, repository);
    const [floor, ours] = await timeInTurn(Number(options.runs), scenario.floor, scenario.ours);
    const times = [`${ours.toFixed()} ms`, `${floor.toFixed()} ms`, `${(ours / floor).toFixed(1)} ×`];
    const sizes = [`${scenario.megabytes.toFixed()} MB`, `${(scenario.pageBytes / 1000).toFixed()} KB`];
    console.log(`| ${[name, size, ...times, ...sizes].join(' | ')} |`);
  }
}
