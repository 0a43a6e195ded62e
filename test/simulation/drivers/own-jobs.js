import { interpolate } from '../../support/buildkite/agent/interpolate.js';
import { uploadGlob, wildcard } from '../../support/buildkite/globs.js';

const COPY = /^[( ]copy (.*?)(?:\) & lanes=.*)?$/gm;
const GUARD = /^\[ "\$\(buildkite-agent step get outcome --step (\S+)\)" = passed \] \|\| \{ .*; exit 0; \}$/;
const SET = /^buildkite-agent meta-data set (\S+) (.*)$/;
const RECORD = /^monofo-ts record-success (\S+) (\w{64})$/;

const unquote = (word) => word.replaceAll("'", '');

/** Does what a generated step's script says, without a shell, and gives its exit status. */
export function runOwnJob(command, context) {
  const script = interpolate(command, {});
  const copies = [...script.matchAll(COPY)].map(([, words]) => words.split(' ').map(unquote));
  if (copies.length > 0) return copies.map((words) => copy(words, context)).includes(false) ? 1 : 0;

  const { build, schedule, table, fault } = context;
  for (const line of script.split('\n')) {
    const [guard, set, record] = [GUARD, SET, RECORD].map((form) => form.exec(line));
    if (guard) {
      if (schedule.byKey.get(guard[1]).state !== 'passed') return 0;
    } else if (set) {
      if (fault === 'record') return 1;
      build.meta_data[set[1]] = unquote(set[2]);
    } else if (record) {
      if (fault === 'cache-write') return 1;
      const [, component, hash] = record;
      table.set(`${component} ${hash}`, { component, hash, buildId: build.id, commit: build.commit });
    } else if (!/^(true|echo '[^']*')$/.test(line)) {
      throw new Error(`The simulation cannot read this line of a generated step: ${line}`);
    }
  }
  return 0;
}

function copy([buildId, query, pattern = query], { build, findBuild, fault }) {
  const found = Object.entries(findBuild(buildId).files).filter(([path]) => wildcard(query).test(path));
  if (fault === 'copy' || found.length === 0) return false;
  for (const [path, content] of found) if (uploadGlob(pattern).test(path)) build.files[path] = content;
  return true;
}
