import { expandBraces } from '../../../model/paths/glob.js';
import { isGlob } from '../../config/artifact.js';
import type { Copy } from '../../decide/sources.js';
import { shellWord } from '../own-steps.js';

const LANES = 8;

// Of several parallel jobs, each uploads every nth file.
const KEEP_SHARE = `keep_share() {
  find . -type f | LC_ALL=C sort | awk "NR % $BUILDKITE_PARALLEL_JOB_COUNT != $BUILDKITE_PARALLEL_JOB" |
    while IFS= read -r file; do rm -f "$file"; done
}
`;

// Plain POSIX shell. A bare `wait` would hide a failed copy, so each lane is waited for by its id.
const prologue = (isShared: boolean) => `set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
retry() { "$@" || { sleep 1; "$@"; } || { sleep 2; "$@"; }; }
${isShared ? KEEP_SHARE : ''}copy() {
  cd "$(mktemp -d "$work/XXXXXX")" &&
    retry buildkite-agent artifact download "$2" . --build "$1" &&${isShared ? ' keep_share &&' : ''}
    retry buildkite-agent artifact upload "\${3:-$2}" &&
    return
  echo "Could not copy \${3:-$2} from build $1. Set PIPELINE_RUN_ALL=1 to build it anew." >&2
  exit 1
}
lanes=
`;
const EPILOGUE = `status=0
for lane in $lanes; do wait "$lane" || status=1; done
[ "$status" = 0 ]`;

/** A script that makes these copies. If it `isShared`, the step must have `parallelism`. */
export function copyScript(copies: readonly Copy[], isShared: boolean): string {
  const lines = copies.map(copyLine);
  const lanes = lines.slice(0, LANES).map((_, lane) => lines.filter((_, index) => index % LANES === lane));
  const work = lanes.map((lane) => `(${lane.join('\n ')}) & lanes="$lanes $!"\n`).join('');
  return `${prologue(isShared)}${work}${EPILOGUE}`;
}

export function copyLine(copy: Copy): string {
  const { query, pattern } = transferOf(copy);
  return ['copy', copy.buildId, query, ...(pattern === query ? [] : [pattern])].map(shellWord).join(' ');
}

/**
 * A download knows only `*`, which crosses `/`, so it may fetch too much; the upload's glob then
 * picks what was meant.
 */
function transferOf({ name, found }: Copy): { query: string; pattern: string } {
  const kind = found ?? (isGlob(name) ? 'glob' : name.endsWith('/') ? 'folder' : 'file');
  if (kind === 'glob') {
    const glob = name.replace(/\/$/, '/**').replace(/(^|\/)\*\*$/, '$1**/*');
    const query = glob.replace(/\*\*\/|\?|\[.*\]|\{.*\}/g, '*').replace(/\*+/g, '*');
    return { query: asQuery(query), pattern: asGlob(withoutRanges(glob)) };
  }
  if (kind === 'folder') {
    const folder = name.replace(/\/$/, '');
    return { query: asQuery(`${folder}/*`), pattern: `${exactGlob(folder)}/**/*` };
  }
  // An exact query fails where several jobs uploaded the path; a wildcard takes the newest.
  return { query: asQuery(kind === 'file' ? name : `${name}*`), pattern: exactGlob(name) };
}

// In an argument, the agent takes a leading `-` for an option. From v4 it also drops spaces at either end, and
// takes `h` and `help` for a command.
function asQuery(text: string): string {
  return text.replace(/^[-\s]|\s$|(?<=^h|^help)$/g, '*');
}

/** In a glob, every version drops those spaces, reads `~/` as the home folder, and parts two globs at `;`. */
function asGlob(glob: string): string {
  return glob.replace(/^(-|h(?=$|elp$))/, '[$1]').replace(/^[~\s]|\s$|;/g, '?');
}

/** A download turns a backslash, which is how Windows stores a path, into a slash. */
function exactGlob(path: string): string {
  return asGlob(path.replaceAll('\\', '/').replace(/[*?[\]{}]/g, '?'));
}

/** The agent's globs have `[abc]` and `{a,b}`, but no ranges; and an upload that matches nothing passes. */
function withoutRanges(glob: string): string {
  const spelledOut = (range: string) => expandBraces(`{${range.replace('-', '..')}}`).join('');
  return glob
    .replace(/\{-?\w+\.\.[\w.-]+\}/g, (range) => `{${expandBraces(range).join()}}`)
    .replace(/\[(?:\[:\w+:\]|[^\]])+\]/g, (set) => {
      const spelled = set.replace(/\d-\d|[a-z]-[a-z]|[A-Z]-[A-Z]/g, spelledOut);
      return /^\[[\w.]+\]$/.test(spelled) ? spelled : '?';
    });
}
