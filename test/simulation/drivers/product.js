import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { build } from 'esbuild';
import * as edge from './edge.js';

const src = fileURLToPath(new URL('../../../src', import.meta.url));
const edgeFile = fileURLToPath(new URL('edge.js', import.meta.url));

const ENTRY = `
  export { generate } from './library/generate.js';
  import { Tree } from './model/paths/tree.js';
  import { stage } from ${JSON.stringify(edgeFile)};
  stage.Tree = Tree;
  export { stage };`;

/**
 * The product's `generate`, bundled in memory with edge.js in the place of its I/O.
 * A `mutant` replaces the text `from` in one source `file` with `to`.
 */
export async function loadProduct(mutant) {
  const plugin = {
    name: 'simulation',
    setup({ onLoad }) {
      onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const file = relative(src, path);
        let contents = readFileSync(path, 'utf8');
        if (file === mutant?.file) contents = mutate(contents, mutant);
        return { contents: file.startsWith('edge/') ? withoutIo(contents) : contents, loader: 'ts' };
      });
    },
  };
  const { outputFiles } = await build({
    stdin: { contents: ENTRY, resolveDir: src },
    ...{ bundle: true, write: false, format: 'cjs', platform: 'node', logLevel: 'silent', plugins: [plugin] },
    // Only code that edge.js replaces would load these.
    external: ['@aws-sdk/*', 'node-fetch', '*-proxy-agent'],
  });
  const module = { exports: {} };
  const require = (name) => (name.startsWith('@aws-sdk/') ? {} : createRequire(import.meta.url)(name));
  compileFunction(outputFiles[0].text, ['module', 'require'], { filename: 'product.cjs' })(module, require);
  return module.exports;
}

function mutate(source, { file, from, to }) {
  if (source.split(from).length !== 2) throw new Error(`${file} must have this text once: ${from}`);
  return source.replace(from, () => to);
}

function withoutIo(source) {
  return source.replace(/^export ((?:async )?function|class) (\w+)/gm, (declaration, kind, name) =>
    name in edge
      ? `import { ${name} } from ${JSON.stringify(edgeFile)}; export { ${name} }; ${kind} real_${name}`
      : declaration,
  );
}
