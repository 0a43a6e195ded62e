// Makes dist/, which is all that the package needs: it has no dependencies to fetch.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
writeNotices(await bundle());
if (!process.argv.includes('--no-types')) await writeTypes();

/** Splits at each dynamic import, so that a command loads only what it uses. Gives the files that went in. */
async function bundle() {
  const { metafile } = await build({
    entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts' },
    outdir: 'dist',
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    legalComments: 'none',
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // Of a package's two builds, the ES modules are the one from which unused code can be dropped.
    mainFields: ['module', 'main'],
    banner: { js: "import{createRequire as __r}from'node:module';const require=__r(import.meta.url);" },
  });
  return Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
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
