import { archiveContract, containmentContract } from '../archives/contract.js';

describe.each(['.tar.lz4', '.tar.zst'])('%s', (extension) => archiveContract(extension));

describe("BSD's tar, as on macOS", () => {
  archiveContract('.tar.gz', { MONOFO_TAR_BIN: 'bsdtar' });
  containmentContract({ MONOFO_TAR_BIN: 'bsdtar' });
});
