import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { monofo } from '../support/cli.js';
import { generateIn } from '../support/generate.js';
import { createRepo } from '../support/repo.js';

export const PIPELINE = '.buildkite/pipeline.yml';

export const flat = (text) => text.replace(/\s+/g, ' ');

/** The text of each file in .buildkite, by its name. */
export function written({ dir }) {
  const folder = join(dir, '.buildkite');
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ name }) => [name, readFileSync(join(folder, name), 'utf8')]));
}

/** Runs `init` on a repository, or on a new one with these files, and expects it to succeed. */
export async function initialised(files, args = []) {
  const repo = files.dir ? files : createRepo(files);
  const { code, stdout, stderr } = await monofo(['init', ...args], { cwd: repo.dir });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const texts = written(repo);
  return {
    repo,
    said: flat(stdout),
    texts,
    read: (name) => parse(texts[name]),
    /** The steps of a build in which everything runs. */
    full: async () => (await generateIn(repo, { changedFiles: [], env: { PIPELINE_RUN_ALL: '1' } })).pipeline,
    /** The components that run when these files have changed. */
    async runs(...changedFiles) {
      const { plan } = await generateIn(repo, { changedFiles });
      return plan.components.flatMap(({ name, run }) => (run ? name : [])).sort();
    },
  };
}

export const monorepoDiff = (settings, fields) => ({
  plugins: [{ 'monorepo-diff#v1.5.0': settings }],
  ...fields,
});
