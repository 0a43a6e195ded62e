import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { createRepo } from '../support/repo.js';

/** What the built CLI's `plan` says. */
export async function planned(dir, { args = [], env, input } = {}) {
  const { code, stdout, stderr } = await monofo(['plan', '--json', ...args], { cwd: dir, env, input });
  if (code !== 0) return { code, stderr };
  const { components, changedFiles } = JSON.parse(stdout);
  const running = components.filter(({ run }) => run).map(({ name }) => name);
  return {
    code,
    stderr,
    changedFiles,
    running: running.sort(),
    all: components.map(({ name }) => name).sort(),
  };
}

/** A repository whose last commit has a green build. `links` maps each symbolic link to what it says. */
export async function greenRepo(files, links = {}) {
  const repo = createRepo();
  repo.write(files);
  link(repo, links);
  const buildkite = await startBuildkite();
  buildkite.addBuild({ commit: repo.commit() });
  const inBuild = ({ dir = repo.dir, env, ...options } = {}) =>
    planned(dir, { ...options, env: { ...buildkite.env(repo), ...env } });
  return { repo, buildkite, inBuild };
}

export function link({ dir }, links) {
  for (const [path, text] of Object.entries(links)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    rmSync(join(dir, path), { force: true });
    symlinkSync(text, join(dir, path));
  }
}

export const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));

/** Git's own switch for testing: it then takes every repository for another user's. */
export const AS_ANOTHER_USER = { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' };
