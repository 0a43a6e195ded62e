import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { tempDir } from '../support/cleanup.js';
import { createRepo } from '../support/repo.js';
import { REAL, repo, warmed } from '../support/warmed-install.js';

const asRoot = process.geteuid() === 0 ? test : test.skip;
const NOBODY = 65534;
const FORGED = 'Cannot WRITE the result';

test('the first run stores no code, and the third takes that of the second', async () => {
  const { start, isUsed, folder } = await warmed();
  const XDG_CACHE_HOME = tempDir('cache');
  await start(['pipeline'], { XDG_CACHE_HOME });
  expect(readdirSync(join(XDG_CACHE_HOME, 'monofo-ts/code', basename(folder)))).toEqual(['.gitignore']);
  expect(await isUsed()).toBe(true);
});

test.each([
  ['cut short', ({ entry }) => writeFileSync(entry, readFileSync(entry).subarray(0, -1000))],
  ['damaged', ({ entry }) => writeFileSync(entry, readFileSync(entry).fill(7, statSync(entry).size - 5000))],
  ['empty', ({ entry }) => writeFileSync(entry, '')],
  ['open to other users', ({ entry }) => chmodSync(entry, 0o666)],
  [
    'for a source that has been patched, to the same length',
    ({ source }) => writeFileSync(source, readFileSync(source, 'utf8').replace(REAL, FORGED)),
  ],
])('an entry that is %s is replaced', async (_, spoil) => {
  const cache = await warmed();
  spoil(cache);
  expect([await cache.isUsed(), await cache.isUsed()]).toEqual([false, true]);
});

asRoot("another user's entry is replaced", async () => {
  const { entry, isUsed } = await warmed();
  chownSync(entry, NOBODY, NOBODY);
  expect(await isUsed()).toBe(false);
});

test('code is not taken under other flags of V8', async () => {
  const { isUsed } = await warmed();
  expect(await isUsed({ NODE_OPTIONS: '--max-old-space-size=777' })).toBe(false);
});

test('a folder that is open to other users is neither read nor written', async () => {
  const { start, folder, entry, source } = await warmed();
  const [text, forged] = ['There is no command', 'THERE IS NO COMMAND'];
  const stored = readFileSync(entry, 'latin1');
  const { size } = statSync(source);
  writeFileSync(entry, stored.slice(0, size) + stored.slice(size).replaceAll(text, forged), 'latin1');
  expect((await start(['nonsense'])).stderr).toContain(forged);

  chmodSync(folder, 0o777);
  expect((await start(['nonsense'])).stderr).toContain(text);
  expect((await start(['pipeline'])).code).toBe(0);
  expect(readFileSync(entry, 'latin1')).toContain(forged);
});

test('it works where the cache cannot be written, has no place or is turned off', async () => {
  const { start, entry } = await warmed();
  const HOME = tempDir('home');
  for (const env of [
    { XDG_CACHE_HOME: entry },
    { HOME: undefined },
    { HOME, NODE_DISABLE_COMPILE_CACHE: '1' },
  ])
    expect(await start(['--version'], env)).toMatchObject({ code: 0, stderr: '' });
  expect([readdirSync(HOME), existsSync(join(repo.dir, '.cache'))]).toEqual([[], false]);
});

test('the install may be read-only, and nothing in it is touched', async () => {
  const { install, isUsed, entry } = await warmed();
  const paths = [install, ...readdirSync(install, { recursive: true }).map((path) => join(install, path))];
  for (const path of paths) utimesSync(path, 1, 1);
  for (const path of paths) chmodSync(path, 0o555);
  writeFileSync(entry, '');
  const uses = [await isUsed(), await isUsed()];
  for (const path of paths) chmodSync(path, 0o755);
  // Root is not held back by modes.
  expect([uses, paths.filter((path) => statSync(path).mtimeMs !== 1000)]).toEqual([[false, true], []]);
});

asRoot("nothing is left in another user's home", async () => {
  const { start } = await warmed();
  const HOME = tempDir('home');
  chownSync(HOME, NOBODY, NOBODY);
  await start(['--version'], { HOME });
  expect(readdirSync(HOME)).toEqual([]);
});

test('git does not see a cache that lies in a checkout', async () => {
  const home = createRepo({ file: '' });
  await warmed(home.dir);
  expect(home.git('status', '--short')).toBe('');
});

test('the folders of the eight newest builds are kept', async () => {
  const HOME = tempDir('home');
  for (let age = 1; age <= 10; age++) {
    const folder = join(HOME, `.cache/monofo-ts/code/old-${age}`);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    utimesSync(folder, 100 - age, 100 - age);
  }
  const { root } = await warmed(HOME);
  expect(readdirSync(root).filter((name) => name.startsWith('old'))).toEqual(
    [1, 2, 3, 4, 5, 6, 7].map((age) => `old-${age}`),
  );
});
