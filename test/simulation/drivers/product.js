import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { build } from 'esbuild';

const src = fileURLToPath(new URL('../../../src', import.meta.url));

const ENTRY = `
  export { planOf } from './compute/decide/plan.js';
  export { analyse } from './gather/analyse.js';
  export { makePipeline } from './gather/pipeline.js';
  export { writeRecord } from './gather/write-record.js';
  export { Tree } from './model/paths/tree.js';`;

/**
 * The product from its analysis down to its services, bundled in memory, which runs far faster than under jest's loader.
 * A `mutant` replaces the text `from` in one source `file` with `to`.
 */
export async function loadProduct(mutant) {
  const plugin = {
    name: 'mutant',
    setup({ onLoad }) {
      onLoad({ filter: /\.ts$/ }, ({ path }) =>
        path === `${src}/${mutant.file}` ? { contents: mutate(path, mutant), loader: 'ts' } : undefined,
      );
    },
  };
  const { outputFiles } = await build({
    stdin: { contents: ENTRY, resolveDir: src },
    ...{ bundle: true, write: false, format: 'cjs', platform: 'node', logLevel: 'silent' },
    plugins: mutant ? [plugin] : [],
  });
  const module = { exports: {} };
  const run = compileFunction(outputFiles[0].text, ['module', 'require'], { filename: 'product.cjs' });
  run(module, createRequire(import.meta.url));
  return module.exports;
}

function mutate(path, { file, from, to }) {
  const source = readFileSync(path, 'utf8');
  if (source.split(from).length !== 2) throw new Error(`${file} must have this text once: ${from}`);
  return source.replace(from, () => to);
}
