import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { startBuildkite } from '../support/buildkite/index.js';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { createRepo } from '../support/repo.js';

/** A new folder. Each value is a file's text, `{ link }`, `{ hardLink }`, `{ executable }`, or `{}` for a folder. */
export function folderOf(entries = {}) {
  const dir = tempDir('files');
  for (const [name, entry] of Object.entries(entries)) {
    const path = join(dir, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof entry === 'string') writeFileSync(path, entry);
    else if (entry.hardLink) linkSync(join(dir, entry.hardLink), path);
    else if (Object.hasOwn(entry, 'link')) symlinkSync(entry.link, path);
    else if (entry.executable) writeFileSync(path, entry.executable);
    else mkdirSync(path);
    if (entry.executable) chmodSync(path, 0o755);
  }
  return dir;
}

/** What `folderOf` would be given. */
export function contentsOf(dir, prefix = '') {
  const entries = readdirSync(join(dir, prefix)).flatMap((name) => {
    const [path, file] = [prefix + name, join(dir, prefix + name)];
    const stats = lstatSync(file);
    if (stats.isSymbolicLink()) return [[path, { link: readlinkSync(file) }]];
    if (stats.isDirectory())
      return readdirSync(file).length > 0 ? Object.entries(contentsOf(dir, `${path}/`)) : [[path, {}]];
    const text = readFileSync(file, 'utf8');
    return [[path, stats.mode & 0o100 ? { executable: text } : text]];
  });
  return Object.fromEntries(entries);
}

export const tar = (cwd, ...args) => execFileSync('tar', args, { cwd, stdio: 'pipe', maxBuffer: Infinity });

/** A running job, in which the CLI can be run in any folder. */
export async function startJob(jobEnv) {
  const [buildkite, repo] = [await startBuildkite(), createRepo({ x: '' })];
  const base = { ...buildkite.env(repo), ...jobEnv };
  const build = buildkite.builds.at(-1);
  return {
    buildkite,
    build,
    run: (cwd, args, { env, input } = {}) => monofo(args, { cwd, env: { ...base, ...env }, input }),
    addArtifact: (path, content) => build.artifacts.push({ path, content: Buffer.from(content), job: {} }),
  };
}
