import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize, resolve } from 'node:path';
import { uploadGlob } from '../globs.js';
import { Refusal } from '../refusal.js';
import { addArtifacts, findBuild, searchArtifacts } from '../store.js';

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
      for (const { path: stored, content } of search(query, flags, context)) {
        const path = stored.replaceAll('\\', '/');
        const target = join(path.startsWith(`${basename(dir)}/`) ? dirname(dir) : dir, path);
        mkdirSync(dirname(target), { recursive: true });
        writeFileSync(target, content);
      }
    },
  },

  'artifact search': {
    values: ['build', 'step', 'format'],
    switches: ['include-retried-jobs', 'allow-empty-results'],
    run([query], { format: written = '%j %p\\n', ...flags }, context) {
      const format = context.traits.unquotesSearchFormat ? unquote(written) : written;
      const lines = search(query, { ...flags, duplicates: true }, context).map(({ path, content, job }) => {
        const fields = { '%p': path, '%j': job.id, '%s': content.length };
        return format.replace(/%[pjs]/g, (field) => fields[field]);
      });
      return lines.join('');
    },
  },
};

/** Reads a format as the inside of a Go string, as far as the commonest escapes. */
function unquote(format) {
  return format.replace(/\n|\\(?:x[0-7][\da-f]|.?)/gs, (escape) => {
    if (escape.length === 4) return String.fromCharCode(parseInt(escape.slice(2), 16));
    const character = { '\\n': '\n', '\\t': '\t', '\\r': '\r', '\\\\': '\\' }[escape];
    if (!character) throw new Refusal(`unable to parse format ${JSON.stringify(format)}`);
    return character;
  });
}

/** A pattern that matches nothing, or names a folder, uploads nothing and is no error. */
export function uploadArtifacts(patterns, { build, job, cwd, env }, { literal } = {}) {
  const files = patterns
    .map((pattern) => normalize(pattern.trim().replace(/^~(?=\/)/, env.HOME)))
    .flatMap((pattern) => (literal ? [pattern] : expandGlob(pattern, cwd)))
    .filter((file) => statOf(resolve(cwd, file))?.isFile());
  const read = (file) => ({
    path: isAbsolute(file) ? file.slice(1) : file,
    content: readFileSync(resolve(cwd, file)),
  });
  addArtifacts({ build, job }, [...new Set(files)].map(read), env.BUILDKITE_ARTIFACT_UPLOAD_DESTINATION);
}

function expandGlob(pattern, cwd) {
  const firstSpecial = pattern.search(/[*?{[\\]/);
  if (firstSpecial === -1) return [pattern];
  if (/\[[^\]]*$|\{[^}]*$/.test(pattern.replace(/\\.|\[[^\]]+\]/gs, ''))) {
    throw new Refusal(`invalid glob pattern ${pattern}`);
  }
  const root = pattern.slice(0, pattern.lastIndexOf('/', firstSpecial) + 1);
  if (!statOf(resolve(cwd, root))?.isDirectory()) return [];
  const glob = uploadGlob(pattern);
  const files = readdirSync(resolve(cwd, root), { recursive: true }).map((file) => root + file);
  return files.filter((file) => glob.test(file)).sort();
}

function search(query, flags, { history, build }) {
  if (!query) throw new Refusal('missing search query');
  const found = searchArtifacts(findBuild(history, flags.build ?? build.id), query, flags);
  if (found.length === 0 && !flags['allow-empty-results'])
    throw new Refusal(`no artifacts found for ${query}`);
  return found;
}
