import { writeFileSync } from 'node:fs';
import { COMMANDS } from '../../src/cli/commands.js';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { minimalEnv } from '../support/environment.js';
import { run } from '../support/run.js';
import { fixture, repoOf } from './support.js';

test.each(COMMANDS)(
  '$name --help has its options and an example, in 80 columns',
  async ({ name, options = {} }) => {
    const { code, stdout } = await monofo([name, '--help']);
    expect(code).toBe(0);
    expect(stdout).toMatch(new RegExp(`Example:\\n.*monofo-ts ${name}`));
    for (const option of Object.keys(options)) expect(stdout).toContain(`--${option} `);
    expect(
      stdout
        .split('Example:')[0]
        .split('\n')
        .filter((line) => line.length > 80),
    ).toEqual([]);
  },
);

describe('completion', () => {
  const answers = async (words, { cwd = fixture('shop'), SHELL = '/bin/bash' } = {}) =>
    (await monofo(['--get-yargs-completions', ...words], { cwd, env: { SHELL } })).stdout
      .split('\n')
      .slice(0, -1);

  test("bash's script offers the components", async () => {
    const script = `${tempDir('completion')}/script.sh`;
    writeFileSync(script, (await monofo(['completion'], { env: { SHELL: '/bin/bash' } })).stdout);
    const session = `monofo-ts() { node "${fixture('..')}/bin/monofo-ts.js" "$@"; }; . "${script}"
      COMP_WORDS=(monofo-ts explain de) COMP_CWORD=2; _monofo-ts_yargs_completions; echo "\${COMPREPLY[*]}"`;
    const { stdout } = await run('bash', ['-c', session], { cwd: fixture('shop'), env: minimalEnv });
    expect(stdout).toBe('deploy deps\n');
  });

  test('offers commands, options and choices, and leaves files to the shell', async () => {
    expect(await answers(['monofo-ts', ''])).toEqual(COMMANDS.map(({ name }) => name));
    expect(await answers(['monofo-ts', 'check', '--'])).toEqual(
      expect.arrayContaining(['--strict', '--cwd']),
    );
    expect(await answers(['monofo-ts', 'graph', '--format', ''])).toEqual(['text', 'mermaid', 'dot', 'json']);
    expect(await answers(['monofo-ts', 'explain', '--changed-files', ''])).toEqual([]);
  });

  test("speaks zsh's and fish's dialects", async () => {
    expect(await answers(['monofo-ts', ''], { SHELL: '/bin/zsh' })).toContain(
      'graph:Draw the dependency graph',
    );
    expect(await answers(['explain'], { SHELL: '/bin/fish' })).toContain('api');
  });

  test('offers no name that a shell would act on, and nothing for broken files', async () => {
    const line = ['monofo-ts', 'explain', ''];
    expect(await answers(line, { cwd: repoOf({ a: {}, b: { name: '$(b)' } }).dir })).toEqual(['a']);
    expect(await answers(line, { cwd: repoOf({ a: { pure: 1 } }).dir })).toEqual([]);
  });
});
