import { copyOfProject, expectWorkingInstall } from '../support/installed.js';

// npm builds a git dependency in a clone of its own, here from the cache that `npm ci` has filled.
test(
  'the package installs from a git URL',
  () => expectWorkingInstall(`git+${copyOfProject().url}`),
  600_000,
);
