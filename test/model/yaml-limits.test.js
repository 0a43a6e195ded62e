import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';

const folder = mkdtempSync(join(tmpdir(), 'monofo-limits-'));
const child = join(folder, 'child.cjs');
const entry = fileURLToPath(new URL('../support/yaml-limits-child.js', import.meta.url));

function bundle(outfile, alias) {
  buildSync({ entryPoints: [entry], outfile, alias, bundle: true, platform: 'node' });
}

async function run(script, shape) {
  const args = ['--max-old-space-size=512', script, shape];
  return (await promisify(execFile)(process.execPath, args, { timeout: 100_000 })).stdout;
}

beforeAll(() => bundle(child));
afterAll(() => rmSync(folder, { recursive: true }));

const TOO_DEEP = 'nested more than 100 deep';
const TOO_MUCH = 'There is too much YAML to check';
const ALIASES = 'Aliases expand without bound';
const VARIABLES = 'variables expand without bound';
const BROKEN = 'Broken YAML';

// Time that grew with the square of the size would be hours here.
test.each([
  ['open brackets', TOO_DEEP],
  ['open braces', TOO_DEEP],
  ['nested dashes', TOO_DEEP],
  ['nested keys', TOO_DEEP],
  ['closing brackets', BROKEN],
  ['stray commas', BROKEN],
  ['unknown tags', 'read'],
  ['an alias bomb', ALIASES],
  ['a merge bomb', ALIASES],
  ['aliases of a long text', ALIASES],
  ['deep aliases of many lines', ALIASES],
  ['many steps', 'read'],
  ['many keys', 'read'],
  ['many numeric keys', 'read'],
  ['many repeated keys', TOO_MUCH],
  ['many aliases', 'read'],
  ['many anchors and merges', 'read'],
  ['many items on a line', TOO_MUCH],
  ['many documents', TOO_MUCH],
  ['blank lines and comments', 'read'],
  ['comments below a list', 'read'],
  ['a long line', 'read'],
  ['a long key', 'read'],
  ['a long number', 'read'],
  ['long spaces', 'read'],
  ['many colons', 'read'],
  ['many quotes', 'read'],
  ['many backslashes', 'read'],
  ['a long script', 'read'],
  ['an open quote', BROKEN],
  ['open expansions', TOO_DEEP],
  ['many expansions', 'read'],
  ['a long variable name', 'read'],
  ['variables that double', VARIABLES],
  ['slices of a long variable', VARIABLES],
])('within 512 MB, %s: %s', async (shape, outcome) => {
  expect(await run(child, shape)).toContain(outcome);
});

test('`yaml` is evaluated only for a text that needs it', async () => {
  const [trap, trapped] = [join(folder, 'trap.cjs'), join(folder, 'trapped.cjs')];
  writeFileSync(trap, 'throw new Error("yaml was evaluated");');
  bundle(trapped, { yaml: trap });
  expect(await run(trapped, 'a long script')).toBe('read\n');
  await expect(run(trapped, 'a long key')).rejects.toThrow('yaml was evaluated');
});
