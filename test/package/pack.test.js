import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { copyOfProject, expectWorkingInstall, npm, projectDir } from '../support/installed.js';

test('npm pack gives one package of under 1 MB that works outside the checkout', async () => {
  // In a copy, because packing rebuilds the dist/ that other tests are running.
  const { dir } = copyOfProject();
  symlinkSync(join(projectDir, 'node_modules'), join(dir, 'node_modules'));
  const [{ filename, size, files }] = JSON.parse(
    await npm(['pack', '--json', '--foreground-scripts=false'], dir),
  );
  expect(size).toBeLessThan(1_000_000);
  expect(files.filter(({ path }) => path.startsWith('docs/schemas/'))).toHaveLength(2);

  const user = await expectWorkingInstall(join(dir, filename));
  const notices = readFileSync(join(user, 'node_modules/monofo-ts/dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['yaml', 'minimatch', 'node-fetch', 'yargs', '@aws-sdk/client-dynamodb']) {
    expect(notices).toMatch(new RegExp(`^${name} \\d`, 'm'));
  }
}, 300_000);
