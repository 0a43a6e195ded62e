import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize, resolve } from 'node:path';
import { uploadGlob, wildcard } from '../globs.js';
import { Refusal } from '../refusal.js';

const statOf = (path) => statSync(path, { throwIfNoEntry: false });

export const artifactCommands = {
  'artifact upload': {
    values: ['delimiter'],
    switches: ['literal'],
    run([patterns], { delimiter = ';', literal }, context) {
      if (!patterns) throw new Refusal('missing upload paths');
      uploadArtifacts(delimiter ? patterns.split(delimiter) : [patterns], context, { literal });
    },
  },

  'artifact download': {
    values: ['build', 'step'],
    switches: ['include-retried-jobs'],
    run([query, destination], flags, context) {
      if (!destination) throw new Refusal('missing download destination');
      const dir = resolve(context.cwd, destination);
      if (!statOf(dir)?.isDirectory()) throw new Refusal(`${dir} is not a directory`);
      // Oldest first, so that the newest of one path is what stays.
      for (const { path, content } of search(query, flags, context)) {
        const target = join(path.startsWith(`${basename(dir)}/`) ? dirname(dir) : dir, path);
        mkdirSync(dirname(target), { recursive: true });
        writeFileSync(target, content);
      }
    },
  },

  'artifact search': {
    values: ['build', 'step', 'format'],
    switches: ['include-retried-jobs', 'allow-empty-results'],
    run([query], { format = '%j %p\n', ...flags }, context) {
      const lines = search(query, flags, context).map(({ path, content, job }) => {
        const fields = { '%p': path, '%j': job.id, '%s': content.length, '\\n': '\n' };
        return format.replace(/%[pjs]|\\n/g, (field) => fields[field]);
      });
      return lines.join('');
    },
  },
};

/** A pattern that matches nothing, or names a folder, uploads nothing and is no error. */
export function uploadArtifacts(patterns, { build, job, cwd }, { literal } = {}) {
  const files = patterns
    .map((pattern) => normalize(pattern.trim()))
    .flatMap((pattern) => (literal ? [pattern] : expandGlob(pattern, cwd)))
    .filter((file) => statOf(resolve(cwd, file))?.isFile());
  for (const file of new Set(files)) {
    const path = isAbsolute(file) ? file.slice(1) : file;
    build.artifacts.push({ path, content: readFileSync(resolve(cwd, file)), job });
  }
}

function expandGlob(pattern, cwd) {
  const firstSpecial = pattern.search(/[*?{[\\]/);
  if (firstSpecial === -1) return [pattern];
  const root = pattern.slice(0, pattern.lastIndexOf('/', firstSpecial) + 1);
  if (!statOf(resolve(cwd, root))?.isDirectory()) return [];
  const glob = uploadGlob(pattern);
  const files = readdirSync(resolve(cwd, root), { recursive: true }).map((file) => root + file);
  return files.filter((file) => glob.test(file)).sort();
}

function search(query, flags, { history, build }) {
  if (!query) throw new Refusal('missing search query');
  const source = history.find(flags.build ?? build.id);
  if (!source) throw new Refusal(`404 Not Found: no build ${flags.build}`);
  const pattern = wildcard(query);
  const found = source.artifacts.filter(
    ({ path, job }) =>
      pattern.test(path) && (!flags.step || [job.step_key, job.name, job.id].includes(flags.step)),
  );
  if (found.length === 0 && !flags['allow-empty-results'])
    throw new Refusal(`no artifacts found for ${query}`);
  if (!query.includes('*') && new Set(found.map(({ job }) => job)).size > 1) {
    throw new Refusal(`400 Bad Request: multiple artifacts were found for ${query}`);
  }
  return found;
}
