// Loads the bundle as `require` would, but with the code that earlier runs compiled: compiling is most of a small run.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { CodeCache } from './code-cache.js';
import { delayOptimiser, withUsualFlags } from './optimiser.js';

/** A digest of the bundle, which build.js fills in. */
declare const BUNDLE_ID: string;

interface Loaded {
  name: string;
  source: Buffer;
  code: () => Buffer;
  module: { exports: unknown };
}

type Wrapper = (exports: unknown, require: unknown, module: unknown, file: string, folder: string) => void;

/** Gives the exports of one of the bundle's files. */
export function loadBundle(entry: string, requireBuiltIn: (name: string) => unknown): unknown {
  const cache = CodeCache.open(BUNDLE_ID, process.env);
  const loaded = new Map<string, Loaded>();
  let hasMissed = false;

  const load = (name: string): unknown =>
    loaded.get(name)?.module.exports ??
    withUsualFlags(() => (name.startsWith('./') ? loadFile(name) : requireBuiltIn(name)));

  const loadFile = (name: string): unknown => {
    const filename = join(__dirname, name);
    const source = readFileSync(filename);
    const cachedData = cache?.read(name, source);
    const text = `(function(exports,require,module,__filename,__dirname){${source.toString()}\n})`;
    const script = new Script(text, { filename, cachedData });
    hasMissed ||= script.cachedDataRejected !== false;
    const module = { exports: {} };
    loaded.set(name, { name, source, module, code: () => script.createCachedData() });
    (script.runInThisContext() as Wrapper)(module.exports, load, module, filename, __dirname);
    return module.exports;
  };

  // At the end, so that it has the functions that were compiled on their first call. A new command brings a new
  // file, and so adds its functions to those of the files that it shares.
  process.on('exit', (status) => {
    if (status === 0 && hasMissed) withUsualFlags(() => cache?.write(loaded.values()));
  });
  const exports = load(entry);
  delayOptimiser();
  return exports;
}
