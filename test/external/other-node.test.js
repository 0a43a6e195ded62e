// One home, and two major versions of Node. See .ci/install-toolchains for the other.
import { cpSync, existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { tempDir } from '../support/cleanup.js';
import { warmed } from '../support/warmed-install.js';

const OTHER = fileURLToPath(new URL('tools/node/bin/node', import.meta.url));
const withOther = existsSync(OTHER) ? test : test.skip;

withOther('each Node keeps its own compiled code, and refuses that of the other', async () => {
  const HOME = tempDir('home');
  const [ours, other] = [await warmed(HOME), await warmed(HOME, OTHER)];
  expect(other.first).toEqual(ours.first);
  expect([await ours.isUsed(), await other.isUsed()]).toEqual([true, true]);

  cpSync(ours.entry, other.entry);
  expect([await other.isUsed(), await other.isUsed()]).toEqual([false, true]);
  cpSync(other.entry, ours.entry);
  expect([await ours.isUsed(), await ours.isUsed()]).toEqual([false, true]);
});
