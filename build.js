// Makes dist/, which is all that the package needs: it has no dependencies to fetch.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { build, transform } from 'esbuild';

const TARGET = { platform: 'node', target: 'node20', minify: true, legalComments: 'none' };
const BUNDLE = {
  ...TARGET,
  bundle: true,
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  metafile: true,
  // The AWS SDK asks whether a reply is a web stream. Ours never are, and asking makes Node load them.
  define: { ReadableStream: 'undefined' },
  // Of a package's two builds, the ES modules are the one from which unused code can be dropped.
  mainFields: ['module', 'main'],
};
/**
 * What src/model/packages.cjs requires. Each is a file of its own, or it would be read in every run.
 * minimatch's main build has other packages inside it, whose notices would be missed.
 */
const ON_DEMAND = { yaml: 'yaml', minimatch: 'minimatch/raw' };
const MAIN_JOB = ['main', 'commands/pipeline', 'commands/plan'].map((name) => resolve(`src/cli/${name}.ts`));

const leaveOut = {
  name: 'leave-out',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: new RegExp(`^(${Object.keys(ON_DEMAND).join('|')})$`) }, ({ path }) => ({
      path: `./${path}.cjs`,
      external: true,
    }));
    // node-fetch's 60 KB polyfill of web streams, which Node 20 has.
    onLoad({ filter: /fetch-blob[\\/]streams\.cjs$/ }, () => ({ contents: '' }));
  },
};

// esbuild makes a file for each set of entries that share code, which would cut the main job into dozens.
// Where every entry of ours imports it, it stays in one.
const keepMainJobWhole = {
  name: 'keep-main-job-whole',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const isEntry = kind === 'entry-point' || kind === 'dynamic-import';
      const file = resolve(resolveDir, path).replace(/\.js$/, '.ts');
      return isEntry && file.startsWith(resolve('src'))
        ? { path: relative('.', file), namespace: 'entry' }
        : undefined;
    });
    onLoad({ filter: /./, namespace: 'entry' }, ({ path }) => ({
      contents: [
        ...MAIN_JOB.map((file) => `import ${JSON.stringify(file)};`),
        `export * from ${JSON.stringify(resolve(path))};`,
      ].join(''),
      resolveDir: '.',
    }));
  },
};

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeNotices(await bundle());
await bundleLoader();
if (!process.argv.includes('--no-types')) await writeTypes();

/** Splits at each dynamic import, so that a command loads only what it uses. Gives the files that went in. */
async function bundle() {
  const { outputFiles, metafile } = await build({
    ...BUNDLE,
    entryPoints: { index: './src/index.ts', cli: './src/cli/main.ts' },
    format: 'esm',
    splitting: true,
    write: false,
    plugins: [leaveOut, keepMainJobWhole],
  });
  // Only ES modules can be split, but Node takes much longer to load many of them than to require the same files.
  for (const { path, text } of outputFiles) writeFileSync(path, await asCommonJs(text));
  const { exports } = metafile.outputs['dist/index.cjs'];
  writeFileSync(
    'dist/index.js',
    `import all from './index.cjs';\nexport const { ${exports.join(', ')} } = all;\n`,
  );

  const onDemand = await build({ ...BUNDLE, entryPoints: ON_DEMAND, format: 'cjs' });
  return [metafile, onDemand.metafile].flatMap(({ outputs }) =>
    Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs)),
  );
}

/** It keeps each build's compiled code apart, so it is told a digest of the files. */
async function bundleLoader() {
  const digest = createHash('sha256');
  for (const file of readdirSync('dist').sort()) digest.update(readFileSync(join('dist', file)));
  const define = { BUNDLE_ID: JSON.stringify(digest.digest('hex').slice(0, 12)) };
  await build({ ...BUNDLE, entryPoints: ['src/cli/start.ts'], format: 'cjs', define });
}

async function asCommonJs(text) {
  const { code } = await transform(
    text.replaceAll('import.meta.url', 'require("node:url").pathToFileURL(__filename).href'),
    { ...TARGET, format: 'cjs', banner: '"use strict";', supported: { 'dynamic-import': false } },
  );
  return code;
}

/** Each licence text once, under the names of the bundled packages that carry it. */
function writeNotices(inputs) {
  const folders = new Set(inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const namesByText = new Map();
  for (const folder of [...folders].sort()) {
    const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text =
      files.map((file) => readFileSync(join(folder, file), 'utf8').trim()).join('\n\n') ||
      `Licensed under ${license} by ${author?.name ?? author}. The package holds no licence file.`;
    namesByText.set(text, [...(namesByText.get(text) ?? []), `${name} ${version} (${license})`]);
  }
  const notices = [...namesByText].map(([text, names]) => `${names.join('\n')}\n\n${text}\n`);
  const heading = 'monofo-ts bundles the packages below.\n';
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', [heading, ...notices].join(`\n${'-'.repeat(80)}\n\n`));
}

/** Only the declarations that the library's own lead to. */
async function writeTypes() {
  const { default: ts } = await import('typescript');
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const program = ts.createProgram(['src/index.ts'], {
    ...ts.parseJsonConfigFileContent(config, ts.sys, '.').options,
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
  });
  const sources = new Set(['src/index.ts']);
  for (const source of sources) {
    program.emit(program.getSourceFile(source), (_, text) => {
      const target = join('dist/types', relative('src', source)).replace(/\.ts$/, '.d.ts');
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (!fileName.startsWith('.')) throw new Error(`${source} would make users install ${fileName}`);
        sources.add(join(dirname(source), fileName).replace(/\.js$/, '.ts'));
      }
    });
  }
}
