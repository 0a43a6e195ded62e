import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nextPartStep, storedPart } from '../../src/compute/upload/next-part-step.js';
import { tempDir } from '../support/cleanup.js';
import { run } from '../support/run.js';

const part = storedPart('{"steps":[]}');
const { command } = nextPartStep(part, 'Next', { setup: { attributes: {} }, scope: {} });
const AGENT = `#!/bin/sh
case $1 in artifact) printf %s '${part.text}' >"$4/$3" ;; *) cat "$4" ;; esac
`;
const SHASUM = `#!${process.execPath}
const hash = require('crypto').createHash('sha' + process.argv[3]);
console.log(hash.update(require('fs').readFileSync(0)).digest('hex') + '  -');
`;

test.each([
  ['shasum', { shasum: SHASUM }, { code: 0, stdout: part.text }],
  ['nothing to hash with', {}, { code: 127, stdout: '' }],
])('in a plain shell with %s, the part is uploaded only if it can be checked', async (_, tools, result) => {
  const bin = tempDir('bin');
  for (const name of ['mktemp', 'rm', 'cat']) {
    symlinkSync(
      execFileSync('/bin/sh', ['-c', `command -v ${name}`])
        .toString()
        .trim(),
      join(bin, name),
    );
  }
  for (const [name, text] of Object.entries({ 'buildkite-agent': AGENT, ...tools })) {
    writeFileSync(join(bin, name), text, { mode: 0o755 });
  }
  expect(await run('/bin/sh', ['-c', command], { cwd: bin, env: { PATH: bin } })).toMatchObject(result);
});
