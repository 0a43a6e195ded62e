import { readFileSync } from 'node:fs';
import { monofo } from '../support/cli.js';
import { components } from '../support/monorepo.js';
import { createRepo } from '../support/repo.js';

const repo = createRepo(components({ a: {}, b: { branches: 'release' }, c: {} }));
repo.git('tag', 'start');
repo.commit({ 'a/x': '1', 'b/x': '1', 'changed.txt': 'c/résumé\r\n\r\n' });

async function keys(args, input) {
  const { stdout } = await monofo(['-C', repo.dir, '--format=json', ...args], { input });
  return JSON.parse(stdout).steps.map(({ key }) => key);
}

test.each([
  [[], undefined, ['nothing-to-do']],
  [['--base', 'start'], undefined, ['a']],
  [['--base=HEAD~1', '--branch', 'release'], undefined, ['a', 'b']],
  [['--changed-files', 'changed.txt'], undefined, ['c']],
  [['--changed-files', '-'], '"a/r\\303\\251sum\\303\\251"\n./c/x', ['a', 'c']],
  [['--changed-files', '-'], 'a/x\0c/x\0', ['a', 'c']],
  [['--changed-files', '-'], '', ['nothing-to-do']],
])('%j with the input %j runs %j', async (args, input, expected) => {
  expect(await keys(args, input)).toEqual(expected);
});

test('each decision goes to stderr with its reason', async () => {
  const { stderr } = await monofo(['--base', 'start'], { cwd: repo.dir });
  expect(stderr).toMatch(/run +a +a\/x changed\n +skip +b +branch main .*\n +skip +c +no matching file/);
});

test.each([
  [['pipelin'], 2, 'Did you mean "pipeline"?'],
  [['--formt', 'json'], 2, 'Did you mean "--format"?'],
  [['--format', 'xml'], 2, 'Choose from: yaml, json'],
  [['--base'], 2, '--base needs a value'],
  [['--interpolate=no'], 2, 'takes no value'],
  [['hash'], 2, 'hash needs <name>'],
  [['pipeline', 'a'], 2, 'does not expect "a"'],
  [['--base', 'nowhere'], 1, 'is no commit in this clone'],
  [['--base=--output=x'], 1, 'is no commit in this clone'],
  [['--changed-files', 'missing'], 1, 'Cannot read missing'],
])('%j exits with %i, and prints no result', async (args, code, message) => {
  const result = await monofo(args, { cwd: repo.dir });
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
});

test('--version is the package’s', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)));
  expect((await monofo(['--version'])).stdout).toBe(`${version}\n`);
});
