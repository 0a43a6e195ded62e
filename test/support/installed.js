import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { minimalEnv } from './environment.js';
import { createRepo, repoFromFixture } from './repo.js';
import { run } from './run.js';

export const projectDir = fileURLToPath(new URL('../..', import.meta.url));

const TYPED_PROGRAM = `
import { generate, Graph, parse, stringify, type Plan, type Reason } from 'monofo-ts';

const { plan, yaml } = await generate({ changedFiles: ['docs/x.md'], baseBuild: 'b' });
const running: Plan['components'] = plan.components.filter(({ run }) => run);
const reason: Reason | undefined = running[0]?.reason;
// @ts-expect-error: were the types missing, anything would pass
export const wrong = () => generate({ changedFiles: 7 });
const order: string[] = new Graph(['b', 'a'], []).order();
console.log(reason?.kind === 'changed' && reason.file, stringify(parse(yaml)) === yaml, order);
`;

/** A repository of the project's sources as they are on disk, with nothing built or installed. */
export function copyOfProject() {
  const repo = createRepo();
  const isSource = (path) => !/\/(\.git|node_modules|dist)$/.test(path);
  for (const name of readdirSync(projectDir)) {
    cpSync(join(projectDir, name), join(repo.dir, name), { recursive: true, filter: isSource });
  }
  repo.commit();
  return repo;
}

/** npm with this user's own settings and cache, and no network. */
export async function npm(args, cwd) {
  const own = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  );
  const env = { ...Object.fromEntries(own), npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  const { code, stdout, stderr } = await run('npm', args, { cwd, env });
  if (code !== 0) throw new Error(`npm ${args.join(' ')} failed:\n${stderr}`);
  return stdout;
}

/** Installs the package into a copy of the example, and uses it there as a user would. */
export async function expectWorkingInstall(specifier) {
  const { dir } = repoFromFixture('shop');
  await npm(['install', '--save-dev', '--no-audit', '--no-fund', specifier], dir);
  expect(readdirSync(join(dir, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual([
    'monofo-ts',
  ]);

  const inShop = (program, args, input) => run(program, args, { cwd: dir, env: minimalEnv, input });
  const bin = join(dir, 'node_modules/.bin/monofo-ts');
  const { stdout } = await inShop(bin, ['pipeline', '--changed-files', '-'], 'docs/x.md');
  expect(stdout.match(/key: .*/g)).toEqual(['key: docs-check']);
  expect((await inShop(bin, ['--help'])).stdout).toContain('base-commit');

  writeFileSync(join(dir, 'typed.mts'), TYPED_PROGRAM);
  const tsc = join(projectDir, 'node_modules/typescript/bin/tsc');
  const compiled = await inShop('node', [
    tsc,
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'typed.mts',
  ]);
  expect(compiled).toEqual({ code: 0, stdout: '', stderr: '' });
  expect((await inShop('node', ['typed.mjs'])).stdout).toBe("docs/x.md true [ 'a', 'b' ]\n");
  return dir;
}
